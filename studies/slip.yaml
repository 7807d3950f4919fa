# Slip flow after Çetin, Yüncü and Kakaç: velocity slip raises Nu, and the temperature jump lowers it.
# At Kn 0.1, their nusselt_outlet is 4.382 and 5.627 without a jump, and 2.697 and 2.903 with that of air.
name: slip
model: tube
parameters:
  fluid: {density: 1000, viscosity: 0.001, heat_capacity: 4000, conductivity: 0.4}   # only Kn, κ and Pe count
  diameter: 100 um
  length: 30 mm
  reynolds: 50
  inlet_profile: developed
  viscous_heating: false
  jump_coefficient: [0, 1.667]
  knudsen: [0, 0.02, 0.04, 0.1]
cases:
  - {wall_temperature: 320 K}
  - {wall_heat_flux: 1 W/cm2}
