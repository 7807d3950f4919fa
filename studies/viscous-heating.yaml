# A 50.7 µm tube that warms its water by kelvins, and so lowers its own pressure drop.
# Parlak (PhD thesis, Sakarya University, 2010) measured about 5 K at Re 800, with ΔP 5-7 % below theory.
name: viscous-heating
model: tube
parameters:
  fluid: water
  inlet_temperature: 22 degC
  diameter: 50.7 um
  length: 11 cm
  viscous_heating: [true, false]
  reynolds: [200, 400, 800]
