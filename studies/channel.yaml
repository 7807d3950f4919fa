# A case of your own as a Jinja2 template: laminar flow between plates, whose exact Poiseuille number is 96.
name: channel
model: custom
template: channel
parameters:
  gap: [1 mm, 2 mm]
  length: 10 mm
  viscosity: 1e-6 m^2/s
  density: 998 kg/m^3
  pressure_drop: 0.5 Pa
derived:
  hydraulic_diameter: 2 * gap
  inlet_pressure: pressure_drop / density
outputs:
  velocity: flux(outlet) / area(outlet)
  reynolds: velocity * hydraulic_diameter / viscosity
  poiseuille: 2 * inlet_pressure * hydraulic_diameter**2 / (length * viscosity * velocity)
mesh_study: true
