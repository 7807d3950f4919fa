source: N. Parlak, PhD thesis, Sakarya University, 2010, table 7.1
notes:
  - The table does not give its bath. 44 °C is inferred from the Pr that its Gz implies.
  - The outer diameter of 1/16 inch is inferred from her table 4.8, and the roughness is that of her chapter 8.
  - The uncertainties of Nu and Re are the upper ends of her table 4.4.
  - >-
    Below Re 700 her Nu falls far under the laminar limit of 3.66. The outlet comes close to the bath there, but her
    thermocouples' error explains only part of the miss. Viscous heating can lift the outlet past the bath, where the
    LMTD has no value.
  - >-
    Above Re 1150 her Nu rises faster than steady laminar flow allows, also below the Re of 1500 at which these rough
    tubes left the laminar law.
table: parlak-table-7.1
columns: {diameter: D_m, length: L_m, reynolds: Re, nusselt_lmtd: Nu}
parameters:
  fluid: water
  inlet_temperature: 21.2 degC
  reynolds_at: mean
  wall_temperature: 44.35 degC
  outer_diameter: 1.59 mm
  wall_conductivity: steel
  relative_roughness: 2.5 %
uncertainty: {nusselt_lmtd: 12.8 %, reynolds: 6.5 %}
thermocouples: 0.2 K
parts:
  - name: Re below 700
    where: {reynolds: {to: 700}}
  - name: Re 700 to 1150
    where: {reynolds: {from: 700, to: 1150}}
  - name: Re above 1150
    where: {reynolds: {from: 1150}}
