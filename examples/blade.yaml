# A twisted titanium fan blade in tet10 cells, clamped at its root and driven through its first flapping mode. Units: m, kg, s.
structure:
  mesh: ../meshes/blade.msh
  materials:
    titanium: {young: 114e9, poisson: 0.34, density: 4430}
  sections:
    - {group: blade, type: solid, material: titanium}
  supports:
    - {group: root, fix: all}
  loads:
    - {group: tip, force: [0, 0.25, 0]}
  damping: {ratio: 0.005, mode: 1}
  probes:
    flap: {at: [0, 0, 0.2], dof: uy}
    gauge: {at: [0, 0.0025, 0.02], stress: szz}
analysis:
  type: forced
  parameter: frequency
  harmonics: 3
  range: [84, 92]
