# The cases of `foamflow doctor --self-test`. Each is a study of one row, with what is known of its results.
laminar tube:
  parameters: &liquid
    fluid: {density: 1000, viscosity: 0.001, heat_capacity: 4000, conductivity: 0.4}
    diameter: 100 um
    length: 30 mm
    reynolds: 50
    inlet_profile: developed
    viscous_heating: false
    wall_heat_flux: 1e4
  known:
    poiseuille: {value: 64, percent: 0.3, source: Hagen and Poiseuille}
    nusselt_outlet: {value: 4.3636, percent: 0.5, source: 48/11}

viscous heating:
  parameters: {<<: *liquid, length: 5 mm, reynolds: 500, viscous_heating: true, wall_heat_flux: null}
  known:
    temperature_rise_K: {value: 0.02, percent: 0.5, source: ΔP/(ρ·cp)}

water at 400 bar:
  parameters: {diameter: 50 um, length: 150 mm, pressure_drop: 400 bar, inlet_profile: developed, mesh: coarse}
  known:
    temperature_rise_K: {value: 8.799, percent: 1, source: constant enthalpy by CoolProp}

gas flow:
  parameters:
    {fluid: nitrogen, diameter: 50 um, length: 100 mm, inlet_pressure: 2 atm, wall_temperature: 295 K, mesh: coarse}
  known:
    # From p₁² − p₂² = G²·R·T·(64/Re·L/D + 2·ln(p₁/p₂)).
    mass_flow_kg_s: {value: 1.5303e-8, percent: 1, source: isothermal flow}

solid wall with slip and a temperature jump:
  parameters:
    <<: *liquid
    knudsen: 0.05
    jump_coefficient: 4
    outer_diameter: 120 um
    wall_conductivity: 0.05
    wall_heat_flux: null
    wall_temperature: 320 K
  known:
    poiseuille: {value: 45.714, percent: 0.5, source: 64/(1 + 8·Kn)}
    # With the Nu of a uniform flux, 2.531. A jump that counted twice would take off 15 %.
    overall_coefficient_W_m2K: {value: 3557, percent: 3, source: resistances in series}

wavy wall:
  parameters:
    {<<: *liquid, diameter: 1 mm, length: 1 m, reynolds: 5, wall_heat_flux: 10, roughness: 60 um, roughness_pitch: 30 mm}
  known:
    poiseuille: {value: 65.16, percent: 0.5, source: lubrication theory}

smooth turbulent pipe:
  parameters: &pipe {<<: *liquid, diameter: 50 mm, length: 250 mm, reynolds: 1e5}
  known:
    friction_factor_developed: {value: 0.01799, percent: 4, source: Prandtl's law}

rough turbulent pipe:
  parameters: {<<: *pipe, reynolds: 1e6, relative_roughness: 0.01634}
  known:
    friction_factor_developed: {value: 0.04505, percent: 5, source: Nikuradse's law}

two MPI ranks:
  needed_for: solver.ranks
  parameters: {<<: *liquid, mesh: coarse}
  solver: {ranks: 2}
  known:
    poiseuille: {value: 64, percent: 0.5, source: Hagen and Poiseuille}
