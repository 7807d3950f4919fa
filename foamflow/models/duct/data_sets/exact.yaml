kind: exact
source: Shah and London, Laminar Flow Forced Convection in Ducts, 1978
notes:
  - Properties are constant, and Pe is 1,000, so that axial conduction does not count.
parameters:
  fluid: {density: 1000, viscosity: 1 mPa s, heat_capacity: 4000, conductivity: 0.4}
  inlet_temperature: 295 K
  height: 0.1 mm
  length: 1 mm
  reynolds: 100
  inlet_profile: developed
  viscous_heating: false
uncertainty: 0
tolerance: 0.5 %
table:
  - {part: Poiseuille number, aspect_ratio: 0, poiseuille: 96}
  - {part: Poiseuille number, aspect_ratio: 0.1, poiseuille: 84.6755}
  - {part: Poiseuille number, aspect_ratio: 0.25, poiseuille: 72.9311}
  - {part: Poiseuille number, aspect_ratio: 0.5, poiseuille: 62.1922}
  - {part: Poiseuille number, aspect_ratio: 1, poiseuille: 56.9083}
  - {part: developed Nu, aspect_ratio: 0, length: 30 mm, wall_temperature: 305 K, nusselt_outlet: 7.5407}
  - {part: developed Nu, aspect_ratio: 0, length: 60 mm, wall_heat_flux: 10000, nusselt_outlet: 8.23529}
  - {part: developed Nu, aspect_ratio: 1, length: 30 mm, wall_temperature: 305 K, nusselt_outlet: 2.976}
  - {part: developed Nu, aspect_ratio: 1, length: 60 mm, wall_heat_flux: 10000, nusselt_outlet: 3.091}
parts: [{name: Poiseuille number}, {name: developed Nu}]
