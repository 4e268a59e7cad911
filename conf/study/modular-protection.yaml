# In the shape of table 7 of the Ethernet over WDM thesis: what diversification adds. Abilene has a bridge.
problem: modular
model: modules
network: [polska, abilene, nobel-germany, dfn-gwin, atlanta, pdh]
protection: [none, logical, physical, both]
excuse_severed: true
method: [benders, auto]
