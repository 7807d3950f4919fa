# The bore at which a heated micro-tube generates least entropy: the second-law analysis of Parlak's thesis (2010).
# A narrow tube loses work by friction, and a wide one by the temperature difference across it.
name: least-entropy
model: tube
parameters:
  fluid: water
  length: 100 mm
  mass_flow: [0.05 g/s, 0.1 g/s]
  wall_heat_flux: 1 W/cm^2
find: {diameter: {from: 100 um, to: 1 mm}}
minimize: entropy_generation_W_K
budget: 16
