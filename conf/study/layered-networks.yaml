# In the shape of tables 26 to 29 of Yüksel Ergün's thesis (2013): two layers on SNDlib's networks, with only
# the shortest lightpaths from 20 sites up. Its prices were drawn at random, so the costs differ.
problem: layered
layers: 2
time_limit: 60
grids:
  - network: [dfn-bwin, pdh, di-yuan, dfn-gwin, abilene, polska, nobel-us, atlanta, newyork, nobel-germany]
    method: [nff, benders, auto]
  - network: [geant, france, janos-us]
    method: [nff, benders, auto]
    shortest: 10
  - network: [norway, sun, nobel-eu]
    method: [nff, benders, auto]
    shortest: 5
  - network: [india35, cost266, janos-us-ca, giul39, pioro40, germany50]
    method: [benders, auto]
    shortest: 3
