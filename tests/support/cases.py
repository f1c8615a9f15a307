"""Small cases that the tests of the result file, the reports and the program share."""

DUFFING = """
system:
  parameters: {mu: 0.1, f: 1.25}
  equations:
    - u'' + 2*mu*u' + u + u^3 = f*cos(omega*t)
analysis: {type: forced, harmonics: 9, range: [1, 3]}
"""

PLATE = """
structure:
  mesh: {rectangle: {size: [0.5, 0.5], cells: [4, 4]}}
  materials:
    steel: {young: 210e9, poisson: 0.3, density: 7800}
  sections: [{group: all, type: plate, material: steel, thickness: 0.002}]
  supports: [{group: boundary, fix: all}]
  loads: [{group: all, traction: [0, 0, 200]}]
  damping: {alpha: 18}
  probes:
    centre: {at: [0.25, 0.25, 0], dof: uz}
analysis: {type: forced, harmonics: 3, range: [400, 700], stability: false}
"""

# Three branches, of which two start at period doublings.
ROSSLER = """
system:
  parameters: {a: 0.2, b: 0.2}
  equations: ["x' = -y - z", "y' = x + a*y", "z' = b + z*(x - c)"]
  initial: {x: 1, y: 1, z: 0}
analysis: {type: autonomous, parameter: c, range: [2.5, 4], harmonics: 30, start: simulate, follow: [period-doubling], depth: 2}
"""

# So many short sections that a test can act while the run goes on.
ENDLESS = ["--set", "analysis.order=3", "--set", "analysis.tolerance=1e-9", "--set", "analysis.pade=false", "--set", "analysis.max_sections=100000"]
