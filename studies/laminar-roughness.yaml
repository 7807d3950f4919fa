# How far the resolved and the constricted model of roughness differ in laminar flow.
name: laminar-roughness
model: tube
parameters:
  fluid: {density: 998 kg/m3, viscosity: 1 mPa s, heat_capacity: 4180 J/kgK, conductivity: 0.6 W/mK}
  diameter: 200 um
  length: 200 mm
  inlet_profile: developed
  wall_heat_flux: 1 W/cm2
  viscous_heating: false
  roughness_model: [resolved, constricted]
  relative_roughness: [1 %, 3 %, 6 %]
  reynolds: [100, 1400]
