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
  - problem: modular
    gap: 0.01
    method: [arc, benders, top_down, auto]
    rate: 1000
    wavelengths: 8
  - problem: layered
    layers: [2, 3]
    gap: 0.01
    method: [nff, benders, auto]
