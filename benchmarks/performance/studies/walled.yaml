# 12 steel tubes in a bath, whose wall conducts heat along the flow.
parameters:
  diameter: 200 um
  outer_diameter: 500 um
  wall_conductivity: 15
  length: [20 mm, 100 mm]
  reynolds: {from: 200, to: 1700, count: 6}
  bath_temperature: 315 K
  bath_coefficient: 5000
