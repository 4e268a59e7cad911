"""Simulated annealing over the links, for `method=auto`.

A walk (`walk`, `moves`, `proposals`) tries changes against a pool of cuts (`pool`, `learning`, `needs`).
It also pays for `transit` and `fibres`.
Where it ends, `separation` looks for further cuts, and then the traffic is routed. `steps` is that loop,
`state` and `purchase` repair what it cannot, and `annealer` and `stage` cool it, from `starts`.

Three sets of links are at hand: the walk's trial links, the current ones that it set out from, and the latest
that were routed in every scenario.
"""
