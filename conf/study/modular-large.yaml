# In the shape of table 9 of the Ethernet over WDM thesis: the gap that is left on its larger networks.
problem: modular
model: modules
network: [sun, norway, india35, germany50, france, nobel-eu, janos-us, ta1, ta2]
method: [arc, benders, auto]
time_limit: 300
