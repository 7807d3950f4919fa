# The Pareto front of a silicon heat sink: its thermal resistance against the power to pump it. Takes about five minutes.
name: sink-trade-off
model: heat_sink
parameters:
  channels: 50
  channel_height: 400 um
  fin_width: 60 um
  base_thickness: 200 um
  length: 10 mm
  solid: silicon
  heat_rate: 100 W
find:
  channel_width: {from: 50 um, to: 200 um}
  volume_flow: {from: 40 ml/min, to: 400 ml/min}
minimize: [thermal_resistance_K_W, pumping_power_W]
subject_to: {pressure_drop_Pa: {max: 2 bar}}
budget: 24
