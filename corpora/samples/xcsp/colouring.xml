<!-- Colour the Petersen graph with three colours. -->
<instance format="XCSP3" type="CSP">
  <variables>
    <array id="outer" size="[5]"> 0..2 </array>
    <array id="inner" size="[5]"> 0..2 </array>
  </variables>
  <constraints>
    <slide circular="true">
      <list> outer[] </list>
      <intension> ne(%0,%1) </intension>
    </slide>
    <group>
      <intension> ne(%0,%1) </intension>
      <args> inner[0] inner[2] </args>
      <args> inner[1] inner[3] </args>
      <args> inner[2] inner[4] </args>
      <args> inner[3] inner[0] </args>
      <args> inner[4] inner[1] </args>
      <args> outer[0] inner[0] </args>
      <args> outer[1] inner[1] </args>
      <args> outer[2] inner[2] </args>
      <args> outer[3] inner[3] </args>
      <args> outer[4] inner[4] </args>
    </group>
  </constraints>
</instance>
