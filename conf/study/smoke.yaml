# Tiny cases of every problem, to show that the whole pipeline works.
network: tiny
time_limit: 20
grids:
  - problem: resilient
    traffic: matrix
    topology: copy
    technologies: single
    dem: [low, high]
    method: [complete, two_step, auto]
