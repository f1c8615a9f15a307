# The Van der Pol oscillator, from a nearly harmonic cycle to a relaxation oscillation (Cochelin and Vergez, example 1).
# At lambda = 3 the frequency is 0.709235532. With --set analysis.harmonics=10 the peak of u is 3 % too high, and the run warns.
system:
  equations:
    - u'' - lambda*(1 - u^2)*u' + u = 0
  initial: {u: 2}
analysis:
  type: autonomous
  parameter: lambda
  range: [0.5, 5]
  start: simulate   # at lambda = 0 every circle is an orbit, so there is no Hopf point to start from
  harmonics: 50
