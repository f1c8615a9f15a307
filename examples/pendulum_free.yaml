# Free swings of a pendulum up to 3 rad, where the frequency has fallen to 0.388918 (from the conclusion of Cochelin and Vergez).
system:
  equations:
    - theta'' + sin(theta) = 0
analysis:
  type: backbone
  harmonics: auto
  until: {theta_max: 3}
