# The cases of `foamflow doctor --self-test`. Each is a study of one row, with what is known of its results.
a case of your own:
  example: channel
  parameters: {gap: 1 mm}
  known:
    poiseuille: {value: 96, percent: 0.5, source: plane Poiseuille flow}

function objects:
  needed_for: your own cases that have function objects
  example: channel
  parameters: {gap: 1 mm}
  overrides:
    system/controlDict:
      +functions: '{ probe { type probes; libs ("libsampling.so"); fields (p); probeLocations ((0.0042 5e-4 5e-4)); } }'
  outputs:
    "probed [Pa]": density * last(probe)
  known:
    probed_Pa: {value: 0.29167, percent: 0.1, source: a linear fall of pressure}

an axisymmetric case of your own:
  needed_for: your own wedge cases that lack `cache { grad(U); }` in fvSolution
  example: channel
  parameters: {gap: 1 mm}  # the radius
  overrides:
    system/blockMeshDict:
      vertices: ((0 0 0) (0.01 0 0) (0.01 1e-3 -2e-5) (0 1e-3 -2e-5) (0.01 1e-3 2e-5) (0 1e-3 2e-5))
      blocks: (hex (0 1 2 3 0 1 4 5) (6 22 1) simpleGrading (1 1 1))
      boundary: >-
        (inlet { type patch; faces ((0 5 3 0)); } outlet { type patch; faces ((1 2 4 1)); }
        walls { type wall; faces ((3 5 4 2)); } sides { type empty; faces ((0 1 1 0)); }
        front { type wedge; faces ((0 1 4 5)); } back { type wedge; faces ((0 3 2 1)); })
    0/U: &wedge {boundaryField/+front: "{ type wedge; }", boundaryField/+back: "{ type wedge; }"}
    0/p: *wedge
  known:
    velocity_m_s: {value: 6.2625e-3, percent: 0.5, source: Hagen and Poiseuille}
