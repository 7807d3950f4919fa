kind: correlation
source: Hızal et al., Atatürk University, 2011, section 7.2, from its property tables at 40 °C
notes:
  - The merit number belongs to the fluid alone, so any pipe will do.
parameters:
  temperature: 40 degC
  wall_material: steel
  diameter: 4 mm
  evaporator_length: 50 mm
  condenser_length: 50 mm
  wick_thickness: 1 mm
  particle_diameter: 20 um
  porosity: 0.5
tolerance: 6 %
table:
  - {fluid: R134a, merit_number: 6.90e9}
  - {fluid: ammonia, merit_number: 9.45e10}
  - {fluid: propane, merit_number: 8.99e9}
