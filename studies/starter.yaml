# Water in two micro-tubes, insulated and heated: a study to edit.
name: starter
model: tube
parameters:                # one value is fixed; a list or a range is swept
  fluid: water
  inlet_temperature: 22 degC
  diameter: [100 um, 150 um]
  length: 50 mm
  reynolds: [400, 1200]
cases:                     # each row is crossed with the sweep above
  - {}                     # adiabatic
  - {wall_temperature: 34 degC}
