# In the shape of table 4 of the Ethernet over WDM thesis: arc flows against Benders, on its smaller networks.
problem: modular
model: modules
network: [newyork, polska, abilene, nobel-germany, dfn-gwin, di-yuan, atlanta, geant, pdh]
method: [arc, benders, auto]
