<!-- Each symbol once in each row and column. -->
<instance format="XCSP3" type="CSP">
  <variables>
    <array id="cell" size="[6][6]"> 1..6 </array>
  </variables>
  <constraints>
    <group>
      <allDifferent> %... </allDifferent>
      <args> cell[0][] </args>
      <args> cell[1][] </args>
      <args> cell[2][] </args>
      <args> cell[3][] </args>
      <args> cell[4][] </args>
      <args> cell[5][] </args>
      <args> cell[][0] </args>
      <args> cell[][1] </args>
      <args> cell[][2] </args>
      <args> cell[][3] </args>
      <args> cell[][4] </args>
      <args> cell[][5] </args>
    </group>
  </constraints>
</instance>
