# The thermal entry of a tube, against exact solutions.
# At x* = L/(D·Re·Pr) of 0.001, 0.01 and 0.1, Graetz's mean Nu at a fixed wall temperature is 15.384, 7.155 and 4.156.
# At x* = 0.5 the outlet's Nu is the developed one: 3.657 at a fixed temperature, and 4.364 at a fixed flux.
name: graetz
model: tube
parameters:
  fluid: {density: 1000, viscosity: 1 mPa s, heat_capacity: 4000, conductivity: 0.4}   # Pr = 10
  diameter: 1 mm
  length: [10 mm, 100 mm, 1 m, 5 m]
  reynolds: 1000
  inlet_profile: developed
  viscous_heating: false
cases:
  - {wall_temperature: 305 K}
  - {wall_heat_flux: 1 kW/m^2}
