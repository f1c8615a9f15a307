# A clamped steel plate under a harmonic pressure. Its resonance hardens, with folds near 540.18 and 492.02 rad/s. Units: m, kg, s.
structure:
  mesh: ../meshes/plate.msh
  materials:
    steel: {young: 210e9, poisson: 0.3, density: 7800}
  sections:
    - {group: panel, type: plate, material: steel, thickness: 0.002}
  supports:
    - {group: rim, fix: all}
  loads:
    - {group: panel, traction: [0, 0, 200]}
  damping: {alpha: 18.0810988}  # 2 % of critical in the first mode
  probes:
    centre: {at: [0.25, 0.25, 0], dof: uz}
analysis:
  type: forced
  harmonics: 7
  range: [400, 600]
