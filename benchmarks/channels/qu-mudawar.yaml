name: qu-mudawar
model: heat_sink
mesh_study: false
parameters:
  channels: 21
  channel_width: 231 um
  channel_height: 713 um
  fin_width: 236 um
  length: 44.764 mm
  base_thickness: 5.637 mm
  solid: copper
  plenum_height: large
  probe_depth: 2.462 mm
  probe_1_at: 5 mm
  probe_2_at: 16.588 mm
  probe_3_at: 28.176 mm
  probe_4_at: 39.764 mm
validate:
  - name: temperatures
    source: &source Qu and Mudawar, Int. J. Heat Mass Transfer 45 (2002) 2549, digitised
    table: qu_mudawar2002_heat_sink.csv
    where: {copper_above_373K: 0}
    columns:
      heat_rate: power_W
      mass_flow: mdot_total_kg_s
      inlet_temperature: T_in_K
      probe_1_rise: dT_tc1_K
      probe_2_rise: dT_tc2_K
      probe_3_rise: dT_tc3_K
      probe_4_rise: dT_tc4_K
      temperature_rise: dT_water_K
    uncertainty: {probe_1_rise: 1 K, probe_2_rise: 1 K, probe_3_rise: 1 K, probe_4_rise: 1 K}
    tolerance: 10 %
    notes: [The three air slots in their block are not modelled.]

  - name: pressure drop
    source: *source
    table: qu_mudawar2002_heat_sink.csv
    where: {copper_above_373K: 0}
    columns: {heat_rate: power_W, mass_flow: mdot_total_kg_s, inlet_temperature: T_in_K, total_pressure_drop: dp_Pa}
    tolerance: 10 %
    notes: [The taps lie in plenums of unknown size. They are taken as large.]
