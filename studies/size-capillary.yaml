# The bore at which each flow of water takes 2 bar, and what a tolerance of 2 µm on that bore does.
name: size-capillary
model: tube
parameters:
  fluid: water
  length: 100 mm
  volume_flow: [0.5 ml/min, 2 ml/min, 8 ml/min]
find: {diameter: {from: 50 um, to: 500 um}}
target: {pressure_drop_Pa: 2 bar}
uncertain: {diameter: 2 um}
