model: flow_boiling
parameters:
  fluid: R134a
  diameter: 8.92 mm
  saturation_temperature: 15 degC
  heat_flux: [5 kW/m2, 10 kW/m2, 15 kW/m2, 20 kW/m2]
  mass_flux: {from: 100, to: 500, count: 10}
  quality: 0.1
  outlet_quality: 0.8
