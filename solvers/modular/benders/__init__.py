"""`method=benders`: a master over the modules, and a path subproblem for each layer."""
