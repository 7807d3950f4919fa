# Qu and Mudawar's copper heat sink (Int. J. Heat Mass Transfer 45, 2002, 2549), with their four thermocouples.
name: qu-mudawar
model: heat_sink
parameters:
  channels: 21
  channel_width: 231 um
  channel_height: 713 um
  fin_width: 236 um
  length: 44.764 mm
  base_thickness: 5.637 mm
  solid: copper
  fluid: water
  inlet_temperature: 15 degC
  heat_rate: 448 W
  reynolds: [230, 890, 1600]
  plenum_height: large
  probe_depth: 2.462 mm
  probe_1_at: 5 mm
  probe_2_at: 16.588 mm
  probe_3_at: 28.176 mm
  probe_4_at: 39.764 mm
