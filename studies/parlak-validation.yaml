# For `foamflow validate`: Parlak's measured Nu and stated findings, with a virtual experiment on her rig.
# It solves 169 cases, most with their steel wall, in several minutes.
# Her Nu is missed below Re 700 and above 1150, and so is her 5 K of viscous heating: it exits with 1.
name: parlak-validation
model: tube
validate:   # with her energy equation; parlak-real-water has the pressure work
  - {name: parlak-nusselt, parameters: {pressure_work: false}}
  - {name: parlak-findings, parameters: {pressure_work: false}}
