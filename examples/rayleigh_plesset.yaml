# A gas bubble in a sound field, without damping (Cochelin and Vergez, example 5). R is its radius over the radius at rest.
# The resonance at sqrt(3) softens, so the curve folds back at omega = 1.638303. A range such as [4, 1.5] gives its other side.
system:
  parameters: {a: 1, b: 0.1}
  equations:
    - R*R'' + 3/2*R'^2 = a*(R^-3 - 1) + b*cos(omega*t)
  initial: {R: 1}
analysis:
  type: forced
  harmonics: auto
  range: [1.1, 2]
  until: {R_max: 1.6}
