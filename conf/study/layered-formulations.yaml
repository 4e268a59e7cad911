# In the shape of tables 17 and 18 of Yüksel Ergün's thesis (2013): NFF against EFF-EF on ever more logical
# links, up to polska with two layers and with three. Each result's details give the size of its model.
problem: layered
method: [nff, eff]
start: false
time_limit: 120
grids:
  - network: [tiny, abilene]
    layers: 2
  - network: polska
    layers: [2, 3]
