# OpenFOAM's pitzDaily tutorial, used in place and swept over the inlet speed. Debian has it in openfoam-examples.
name: pitz-daily
model: custom
case_folder: /usr/share/doc/openfoam-examples/examples/incompressible/simpleFoam/pitzDaily
parameters:
  speed: [5 m/s, 10 m/s]
  density: 1.2 kg/m^3
overrides:
  0/U:
    boundaryField/inlet/value: uniform ({{ speed }} 0 0)
outputs:
  pressure_rise: density * (average(p, outlet) - average(p, inlet))
  recovery: pressure_rise / (density * speed**2 / 2)
  outflow: flux(outlet)
solver: {tolerance: 1 %}
