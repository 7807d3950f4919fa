# Smooth turbulent flow in water and in air, to set beside Colebrook's f and Gnielinski's Nu.
name: turbulent
model: tube
parameters:
  fluid: [water, air]
  outlet_pressure: 20 bar
  inlet_temperature: 20 degC
  wall_temperature: 22 degC
  diameter: 20 mm
  length: 1.6 m
  viscous_heating: false
  reynolds: [1e4, 1e5, 1e6]
