"""Simulated annealing over the links, for `method=auto`.

A walk (`walk`, `walker`, `moves`, `proposals`) tries changes against a pool of cuts (`pool`, `learning`,
`needs`), and pays for `transit` and `fibres`. Where it ends, `separation` looks for further cuts, and then
the traffic is routed. `steps` is that loop, and `repair` buys what the links lack. `annealer` and `stage`
cool it, from one of the `starts` or a `recombination`. `refinement` then improves small regions.

Three sets of links are at hand: the walk's trial links, the current ones that it set out from, and the latest
that were routed in every scenario.
"""
