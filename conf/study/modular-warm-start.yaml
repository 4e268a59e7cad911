# In the shape of table 5 of the Ethernet over WDM thesis: Benders without and with its warm start.
problem: modular
model: modules
network: [newyork, polska, abilene, nobel-germany, dfn-gwin, di-yuan, atlanta, geant, pdh]
method: benders
rounded_cuts: false
warm_start: [false, true]
