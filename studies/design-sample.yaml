# A Latin-hypercube sample of heated water tubes, as data for a fit.
name: design-sample
model: tube
parameters:
  diameter: {from: 100 um, to: 500 um, spacing: log}
  length: {from: 20 mm, to: 100 mm}
  reynolds: {from: 200, to: 1200}
  wall_heat_flux: {from: 1 W/cm^2, to: 5 W/cm^2}
sample: {method: lhs, count: 12, seed: 1}
