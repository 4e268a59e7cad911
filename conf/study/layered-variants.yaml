# In the shape of tables 21 and 22 of Yüksel Ergün's thesis (2013): the Benders variants on a small network.
problem: layered
network: tiny
layers: [2, 3]
time_limit: 30
grids:
  - method: [nff, auto]
  - method: benders
    search: [classical, incumbent]
    routing_cost: [false, true]
    most_violated: [false, true]
    bipartition: false
    repair: false
    add_drop: false
  - method: benders
    search: epsilon
    bipartition: [false, true]
    repair: [false, true]
    add_drop: [false, true]
