# The cases of `foamflow doctor --self-test`. Each is a study of one row, with what is known of its results.
square duct:
  parameters: &liquid
    fluid: {density: 1000, viscosity: 0.001, heat_capacity: 4000, conductivity: 0.4}
    height: 100 um
    aspect_ratio: 1
    length: 1 mm
    reynolds: 100
    inlet_profile: developed
  known:
    poiseuille: {value: 56.908, percent: 0.5, source: Shah and London}

parallel plates:
  parameters: {<<: *liquid, aspect_ratio: 0, length: 60 mm, wall_heat_flux: 1e4, viscous_heating: false}
  known:
    poiseuille: {value: 96, percent: 0.5, source: plane Poiseuille flow}
    nusselt_outlet: {value: 8.2353, percent: 0.5, source: 140/17}

plates heated through a solid:
  parameters:
    <<: *liquid
    aspect_ratio: 0
    length: 60 mm
    wall_heat_flux: 1e4
    viscous_heating: false
    wall_thickness: 20 um
    wall_conductivity: 1
  known:
    nusselt_outlet: {value: 8.2353, percent: 0.5, source: 140/17}
