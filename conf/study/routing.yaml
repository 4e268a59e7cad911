# What it costs to rely on less: a controller (free), stored backup tunnels (stable), or shortest paths (igp).
# On your own network: overlay sweep mine.xlsx study=routing
# With the default traffic and prices, the three cost almost the same; docs/benchmarks.md has harder cases.
network: [polska, nobel-germany]
routing: [free, stable, igp]
