# In the shape of table 30 of Yüksel Ergün's thesis (2013): three and five layers.
problem: layered
network: [polska, nobel-germany, newyork]
layers: [3, 5]
method: [nff, benders, auto]
time_limit: 60
