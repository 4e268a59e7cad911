"""A seeded network of any size, for what tiny instances cannot show."""

import random
from itertools import combinations, product

from solvers.resilient.instance import Candidate, Demand, Fibre, Instance, Site, Technology


def grid(width, height, seed=0, demands=80):
    """Candidates join sites up to two fibres apart."""
    rng = random.Random(seed)
    sites = {f"S{x}.{y}": (x, y) for x, y in product(range(width), range(height))}
    apart = {
        (a, b): abs(sites[a][0] - sites[b][0]) + abs(sites[a][1] - sites[b][1])
        for a, b in combinations(sites, 2)
    }
    pairs = rng.sample(list(apart), min(demands, len(apart)))
    return Instance(
        "grid",
        tuple(map(Site, sites)),
        tuple(
            Fibre(f"F{a}{b}", a, b, rng.randint(30, 90) / 10) for (a, b), hops in apart.items() if hops == 1
        ),
        tuple(Candidate(f"L{a}{b}", a, b) for (a, b), hops in apart.items() if hops <= 2),
        tuple(
            Technology(f"T{units}", 30 * units, units, 5 * units, channels=units)
            for units in (1, 2, 3, 4, 6, 8)
        ),
        tuple(Demand(f"D{a}{b}", a, b, rng.randint(1, 9)) for a, b in pairs),
        routing="igp",
    )
