<!-- An empty Sudoku. -->
<instance format="XCSP3" type="CSP">
  <variables>
    <array id="cell" size="[9][9]"> 1..9 </array>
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
      <args> cell[6][] </args>
      <args> cell[7][] </args>
      <args> cell[8][] </args>
      <args> cell[][0] </args>
      <args> cell[][1] </args>
      <args> cell[][2] </args>
      <args> cell[][3] </args>
      <args> cell[][4] </args>
      <args> cell[][5] </args>
      <args> cell[][6] </args>
      <args> cell[][7] </args>
      <args> cell[][8] </args>
      <args> cell[0..2][0..2] </args>
      <args> cell[0..2][3..5] </args>
      <args> cell[0..2][6..8] </args>
      <args> cell[3..5][0..2] </args>
      <args> cell[3..5][3..5] </args>
      <args> cell[3..5][6..8] </args>
      <args> cell[6..8][0..2] </args>
      <args> cell[6..8][3..5] </args>
      <args> cell[6..8][6..8] </args>
    </group>
  </constraints>
</instance>
