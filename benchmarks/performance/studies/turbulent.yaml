# 12 heated turbulent pipes, half of them rough.
parameters:
  diameter: 10 mm
  length: 1 m
  reynolds: [10000, 15000, 25000, 40000, 60000, 100000]
  relative_roughness: [0, 0.01]
  wall_temperature: 315 K
