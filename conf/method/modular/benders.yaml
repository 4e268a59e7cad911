# A master over the modules, with path subproblems solved by column generation.
warm_start: true
rounded_cuts: true
remove_idle_paths: true
