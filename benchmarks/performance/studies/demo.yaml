# The demo's sweep, with water's properties held at 295 K.
parameters:
  fluid: {density: 997.8, viscosity: 0.958 mPa s, heat_capacity: 4183, conductivity: 0.601}
  inlet_temperature: 295 K
  diameter: 100 um
  length: 100 mm
  velocity: {from: 2 m/s, to: 20 m/s, count: 10}
