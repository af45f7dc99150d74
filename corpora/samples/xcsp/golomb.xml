<!-- A shortest ruler with five marks and no distance twice. -->
<instance format="XCSP3" type="COP">
  <variables>
    <array id="mark" size="[5]"> 0..20 </array>
    <array id="gap" size="[10]"> 1..20 </array>
  </variables>
  <constraints>
    <group>
      <intension> eq(%0,sub(%2,%1)) </intension>
      <args> gap[0] mark[0] mark[1] </args>
      <args> gap[1] mark[0] mark[2] </args>
      <args> gap[2] mark[0] mark[3] </args>
      <args> gap[3] mark[0] mark[4] </args>
      <args> gap[4] mark[1] mark[2] </args>
      <args> gap[5] mark[1] mark[3] </args>
      <args> gap[6] mark[1] mark[4] </args>
      <args> gap[7] mark[2] mark[3] </args>
      <args> gap[8] mark[2] mark[4] </args>
      <args> gap[9] mark[3] mark[4] </args>
    </group>
    <allDifferent> gap[] </allDifferent>
  </constraints>
  <objectives>
    <minimize> mark[4] </minimize>
  </objectives>
</instance>
