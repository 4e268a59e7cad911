# Shortest lightpaths, then one MILP for each scenario.
