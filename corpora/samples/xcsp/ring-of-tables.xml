<!-- Parity tables around a ring. -->
<instance format="XCSP3" type="CSP">
  <variables>
    <array id="bit" size="[12]"> 0 1 </array>
  </variables>
  <constraints>
    <slide circular="true">
      <list offset="2"> bit[] </list>
      <extension>
        <list> %0 %1 %2 </list>
        <supports> (0,0,1)(0,1,0)(1,0,0)(1,1,1) </supports>
      </extension>
    </slide>
  </constraints>
</instance>
