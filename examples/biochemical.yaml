# Two coupled biochemical reactors: the algebraic example of Cochelin and Vergez, after Doedel and co-authors.
# The curve has four folds. With --set system.parameters.mu=0 it has two, and two branch points that a loop of unequal states joins.
system:
  parameters: {mu: 0.05}
  equations:
    - 2*u1 - u2 + 100*u1/(1 + u1 + u1^2) = lambda
    - 2*u2 - u1 + 100*u2/(1 + u2 + u2^2) = lambda + mu
analysis:
  type: equilibrium
  parameter: lambda
  range: [0, 40]
  follow: [branch]
