# The cases of `foamflow doctor --self-test`. Each is a study of one row, with what is known of its results.
heat sink:
  parameters:
    fluid: {density: 1000, viscosity: 0.001, heat_capacity: 4000, conductivity: 0.4}
    channels: 10
    channel_width: 100 um
    channel_height: 100 um
    fin_width: 100 um
    base_thickness: 200 um
    solid: silicon
    length: 5 mm
    mass_flow: 0.1 g/s
    heat_rate: 2 W
    inlet_profile: developed
    viscous_heating: false
    mesh: coarse
  known:
    poiseuille: {value: 56.908, percent: 2, source: Shah and London}
    temperature_rise_K: {value: 5, percent: 0.1, source: the energy balance}
