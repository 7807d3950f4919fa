# Aluminium fins of three lengths in air. Install the package first: pip install examples/fin_plugin
name: fins
model: fin
parameters:
  length: [20 mm, 40 mm, 80 mm]
  thickness: 1 mm
  conductivity: 200
  air_coefficient: 50
validate: thin-fin
