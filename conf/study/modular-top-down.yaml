# In the shape of table 11 of the Ethernet over WDM thesis: what joint design saves. Abilene has a bridge.
problem: modular
model: ethernet
network: [pdh, polska, nobel-us, nobel-germany, atlanta, abilene, geant]
excuse_severed: true
method: [top_down, auto]
