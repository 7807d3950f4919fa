# A thick-walled micro-tube in a bath: what the wall's material and the stirring do to K and to the inner Nu.
name: wall-in-bath
model: tube
parameters:
  fluid: water
  inlet_temperature: 21 degC
  diameter: 180 um
  outer_diameter: 1.59 mm
  length: 10 cm
  bath_temperature: 44 degC
  wall_conductivity: [steel, silica]
  bath_coefficient: [1 kW/m2K, 20 kW/m2K]
  reynolds: [100, 1000]
