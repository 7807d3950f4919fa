model: heat_pipe
parameters:
  fluid: [ammonia, water]
  pipes: [2, 10]
  tilt: {from: -6 deg, to: 6 deg, count: 10}
  temperature: 40 degC
  outer_diameter: 8 mm
  wall_thickness: 0.5 mm
  evaporator_length: 40 mm
  adiabatic_length: 60 mm
  condenser_length: 80 mm
  wick_thickness: 1 mm
  particle_diameter: 100 um
  porosity: 50 %
