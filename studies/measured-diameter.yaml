# Which diameter explains a measured pressure drop, and how well the rig's readings pin it down.
name: measured-diameter
model: tube
parameters:
  fluid: water
  inlet_temperature: 22 degC
  length: 100 mm
  mass_flow: 0.05 g/s
find: {diameter: {from: 80 um, to: 160 um}}
target: {pressure_drop_Pa: 12.4 bar}
uncertain: {pressure_drop_Pa: 2.3 %, mass_flow: 1 %, length: 1 %, inlet_temperature: 0.2 K}
