# The cases of `foamflow doctor --self-test`. Each is a study of one row, with what is known of its results.
finned duct:
  parameters:
    fluid: {density: 1.2, viscosity: 1.8e-5, heat_capacity: 1000, conductivity: 0.025}
    fin_count: 2
    fin_height: 10 mm
    fin_thickness: 10 mm
    fin_gap: 10 mm
    base_length: 50 mm
    duct_height: 40 mm
    velocity: 3 m/s
    heat_flux: 1000
    mesh: coarse
  known:
    temperature_rise_K: {value: 0.34722, percent: 0.1, source: the energy balance}
    # Dean, J. Fluids Eng. 100 (1978) 215, is of developed flow, which this is only nearly.
    plain_pressure_drop_Pa: {value: 0.1042, percent: 10, source: Dean's law}
