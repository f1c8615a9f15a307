# Rossler's system through two period doublings, at lambda = 2.832445 and 3.837358 (Cochelin and Vergez, example 2).
# Branch 0 has the period T, branch 1 has 2T and branch 2 has 4T; the harmonics double with the period.
system:
  parameters: {a: 0.2, b: 0.2}
  equations:
    - x' = -y - z
    - y' = x + a*y
    - z' = b + z*(x - lambda)
  initial: {x: 1, y: 1, z: 0}
analysis:
  type: autonomous
  parameter: lambda
  range: [2.5, 4]
  start: simulate
  harmonics: 30
  follow: [period-doubling]
  depth: 2
