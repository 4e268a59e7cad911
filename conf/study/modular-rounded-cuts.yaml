# In the shape of table 6 of the Ethernet over WDM thesis: Benders without and with rounded cuts.
problem: modular
model: modules
network: [newyork, polska, abilene, nobel-germany, dfn-gwin, di-yuan, atlanta, geant, pdh]
method: benders
warm_start: false
rounded_cuts: [false, true]
