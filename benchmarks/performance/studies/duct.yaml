# 4 heated rectangular ducts.
model: duct
parameters:
  height: 100 um
  width: 200 um
  length: 20 mm
  reynolds: [200, 800]
  inlet_profile: [uniform, developed]
  wall_temperature: 315 K
