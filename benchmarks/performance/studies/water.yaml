# 40 laminar cases: half adiabatic, half heated by up to 20 K.
parameters:
  fluid: water
  pressure_work: false   # the hand-made sweep has none
  inlet_temperature: 295 K
  length: 100 mm
  reynolds: {from: 200, to: 2000, count: 10}
cases:
  - {diameter: 100 um}
  - {diameter: 200 um}
  - {diameter: 100 um, wall_heat_flux: 4 W/cm2}
  - {diameter: 200 um, wall_temperature: 315 K}
