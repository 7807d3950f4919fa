# Kawano's silicon heat sink (ASME HTD-361-3, 1998), under an insulating cover and with the silicon on its far side.
name: kawano
model: heat_sink
parameters:
  channels: 100  # for each centimetre of width; the resistances of an area do not depend on it
  channel_width: 57 um
  channel_height: 180 um
  fin_width: 43 um
  length: 10 mm
  base_thickness: 450 um
  cover_thickness: [0, 270 um]
  solid: silicon
  fluid: water
  inlet_temperature: 20 degC
  heat_flux: 90 W/cm^2
  reynolds: 140
