# 40 laminar tubes, 25 and 50 diameters long, in which the inlet's corner must be resolved.
parameters:
  diameter: 200 um
  length: [5 mm, 10 mm]
  reynolds: {from: 200, to: 2000, count: 10}
cases:
  - {wall_temperature: 315 K}
  - {wall_heat_flux: 10 W/cm2}
