kind: exact
source: Hagen–Poiseuille and Graetz flow; slip flow as in Çetin, Yüncü and Kakaç, equations 4 to 9
notes:
  - Properties are constant, and Pe is 10,000 or more, so that axial conduction does not count.
parameters:
  fluid: {density: 1000, viscosity: 1 mPa s, heat_capacity: 4000, conductivity: 0.4}
  inlet_temperature: 295 K
  diameter: 1 mm
  length: 5 m
  reynolds: 1000
  inlet_profile: developed
  viscous_heating: false
uncertainty: 0
table:
  # ΔP = 32·μ·U·L/D², and ΔT = ΔP/(ρ·cp).
  - {part: Poiseuille flow, length: 0.1 m, viscous_heating: true, poiseuille: 64, pressure_drop: 3200, temperature_rise: 0.0008}
  - {part: Poiseuille flow, length: 0.4 m, inlet_profile: uniform, poiseuille: 64}
  - {part: developed Nu, wall_temperature: 305 K, nusselt_outlet: 3.65679}
  - {part: developed Nu, wall_heat_flux: 1000, nusselt_outlet: 4.36364}
  - {part: developed Nu, diameter: 0.1 mm, length: 1.5 m, wall_temperature: 295 K, viscous_heating: true, nusselt_outlet: 9.6}
  # L/(D·Re·Pr) is 0.001, 0.01 and 0.1.
  - {part: thermal entry, prandtl: 100, length: 0.1 m, wall_temperature: 305 K, nusselt_mean: 15.38419}
  - {part: thermal entry, prandtl: 100, length: 1 m, wall_temperature: 305 K, nusselt_mean: 7.15522}
  - {part: thermal entry, prandtl: 100, length: 10 m, wall_temperature: 305 K, nusselt_mean: 4.15565}
  # Po = 64/(1 + 8·Kn).
  - {part: slip flow, knudsen: 0.02, jump_coefficient: 0, wall_temperature: 305 K, nusselt_outlet: 3.85558, poiseuille: 55.172414}
  - {part: slip flow, knudsen: 0.04, jump_coefficient: 0, wall_temperature: 305 K, nusselt_outlet: 4.02066, poiseuille: 48.484848}
  - {part: slip flow, knudsen: 0.10, jump_coefficient: 0, wall_temperature: 305 K, nusselt_outlet: 4.38166, poiseuille: 35.555556}
  - {part: slip flow, knudsen: 0.02, jump_coefficient: 0, wall_heat_flux: 1000, nusselt_outlet: 4.70984}
  - {part: slip flow, knudsen: 0.04, jump_coefficient: 0, wall_heat_flux: 1000, nusselt_outlet: 4.99780}
  - {part: slip flow, knudsen: 0.10, jump_coefficient: 0, wall_heat_flux: 1000, nusselt_outlet: 5.62663}
  - {part: slip flow, knudsen: 0.02, jump_coefficient: 1.667, wall_temperature: 305 K, nusselt_outlet: 3.48809}
  - {part: slip flow, knudsen: 0.04, jump_coefficient: 1.667, wall_temperature: 305 K, nusselt_outlet: 3.29166}
  - {part: slip flow, knudsen: 0.10, jump_coefficient: 1.667, wall_temperature: 305 K, nusselt_outlet: 2.69667}
  - {part: slip flow, knudsen: 0.02, jump_coefficient: 1.667, wall_heat_flux: 1000, nusselt_outlet: 4.07064}
  - {part: slip flow, knudsen: 0.04, jump_coefficient: 1.667, wall_heat_flux: 1000, nusselt_outlet: 3.74858}
  - {part: slip flow, knudsen: 0.10, jump_coefficient: 1.667, wall_heat_flux: 1000, nusselt_outlet: 2.90338}
parts: [{name: Poiseuille flow}, {name: developed Nu}, {name: thermal entry}, {name: slip flow}]
