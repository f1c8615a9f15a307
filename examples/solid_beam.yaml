# A clamped steel beam of 20 hex20 (C3D20) cells, with a harmonic force on top of its middle. Units: m, kg, s.
# At 380 rad/s, time integration by CalculiX gives a first harmonic of 9.15362 mm there.
structure:
  mesh: {box: {size: [1, 0.03, 0.01], cells: [20, 1, 1], element: hex20, origin: [0, -0.015, -0.005]}}
  materials:
    steel: {young: 210e9, poisson: 0.3, density: 7800}
  sections:
    - {group: all, type: solid, material: steel}
  supports:
    - {group: xmin, fix: all}
    - {group: xmax, fix: all}
  loads:
    - {at: [0.5, 0, 0.005], force: [0, 0, 300]}
  damping: {alpha: 68}
  probes:
    middle: {at: [0.5, 0, 0.005], dof: uz}
analysis:
  type: forced
  harmonics: 5
  range: [250, 600]
