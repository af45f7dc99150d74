<!-- Three people cover a week, and nobody works early after a night. -->
<instance format="XCSP3" type="CSP">
  <variables>
    <array id="shift" size="[3][7]"> 0..2 </array>
  </variables>
  <constraints>
    <group>
      <allDifferent> %... </allDifferent>
      <args> shift[][0] </args>
      <args> shift[][1] </args>
      <args> shift[][2] </args>
      <args> shift[][3] </args>
      <args> shift[][4] </args>
      <args> shift[][5] </args>
      <args> shift[][6] </args>
    </group>
    <slide circular="true">
      <list> shift[0][] </list>
      <extension> <list> %0 %1 </list> <conflicts> (2,0) </conflicts> </extension>
    </slide>
    <slide circular="true">
      <list> shift[1][] </list>
      <extension> <list> %0 %1 </list> <conflicts> (2,0) </conflicts> </extension>
    </slide>
    <slide circular="true">
      <list> shift[2][] </list>
      <extension> <list> %0 %1 </list> <conflicts> (2,0) </conflicts> </extension>
    </slide>
  </constraints>
</instance>
