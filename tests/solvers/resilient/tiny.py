"""Seeded instances small enough for brute force, with every feature of the problem among them."""

import random
from itertools import combinations, count

from solvers.resilient.instance import (
    Candidate,
    Demand,
    Fibre,
    Instance,
    RiskGroup,
    Router,
    Site,
    Technology,
    Zq,
)

ZQ_TABLES = {
    "identity": Zq(),
    "concave": Zq(((0, 0), (4, 4), (12, 7), (30, 9))),
    "convex": Zq(((0, 0), (6, 1), (12, 4), (20, 14))),
    # Neither concave nor convex. In the first, as in the papers' tables, zQ(x)/x never rises.
    "wavy": Zq(((0, 0), (3, 4), (10, 5), (18, 8.5), (30, 9))),
    "staircase": Zq(((0, 0), (4, 0), (6, 5), (14, 5), (17, 11), (20, 11))),
}


def tiny_instance(seed, zq=None):
    """`zq` names one of ZQ_TABLES; by default the seed picks it."""
    rng = random.Random(seed)
    table = ZQ_TABLES[zq or random.Random(f"zq{seed}").choice(list(ZQ_TABLES))]
    ring = [f"S{number}" for number in range(rng.choice([3, 4, 4, 4, 5]))]
    spur = ["Spur"] if rng.random() < 0.2 else []
    fibres = _fibres(rng, ring, spur)
    routers = _routers(rng, ring, spur)
    demands = _demands(rng, routers)
    risk_groups = tuple(
        RiskGroup(f"G{number}", tuple(fibre.id for fibre in rng.sample(fibres, 2)))
        for number in range(rng.choice([0, 0, 0, 0, 1, 1, 2]))
    )
    return Instance(
        f"tiny-{seed}",
        tuple(map(Site, ring + spur)),
        fibres,
        _candidates(rng, routers),
        _technologies(rng, demands, table),
        demands,
        routers,
        table,
        risk_groups,
        excuse_severed=rng.random() < (0.8 if spur else 0.5 if risk_groups else 0.1),
    )


def small_instance(seed, most_candidates=6):
    """A tiny instance with few enough choices that brute force stays quick when rules add more."""
    instances = (
        each for each in map(tiny_instance, count(1000 * seed)) if len(each.candidates) <= most_candidates
    )
    return next(
        each for each in instances if len(each.candidates) * len(each.technologies) + len(each.fibres) <= 14
    )


def ring_instance(size, capacity, candidates=None):
    """Unit fibres in a ring, a unit demand between every two sites, and a full mesh of candidates."""
    sites = [f"v{number}" for number in range(size)]
    pairs = list(combinations(sites, 2))
    return Instance(
        f"ring{size}",
        tuple(map(Site, sites)),
        tuple(Fibre(f"F{n}", sites[n], sites[(n + 1) % size], 1) for n in range(size)),
        tuple(Candidate(f"L{n}", a, b) for n, (a, b) in enumerate(candidates or pairs)),
        (Technology("T", capacity, 1),),
        tuple(Demand(f"D{n}", a, b, 1) for n, (a, b) in enumerate(pairs)),
    )


def sketch(fibres, demands, candidates=None, technologies=None, **more):
    """An instance from one-letter names: sketch({"AB": 1, "BC": 1, "AC": 10}, {"AC": 5}).

    A fibre is "F" + its key, a candidate "L" + its key and a demand "D" + its key; a third character tells
    parallel ones apart. A demand's value is its committed traffic, or (committed, excess). By default the
    candidates are a full mesh of the sites, and one technology carries 10 at a cost of 1 per km.
    """
    sites = sorted({site for key in fibres for site in key[:2]})
    if candidates is None:
        candidates = [a + b for a, b in combinations(sites, 2)]
    return Instance(
        "sketch",
        tuple(map(Site, sites)),
        tuple(Fibre(f"F{key}", key[0], key[1], km) for key, km in fibres.items()),
        tuple(Candidate(f"L{key}", key[0], key[1]) for key in candidates),
        tuple([Technology("T", 10, 1)] if technologies is None else technologies),
        tuple(
            Demand(f"D{key}", key[0], key[1], *(traffic if isinstance(traffic, tuple) else (traffic,)))
            for key, traffic in demands.items()
        ),
        **more,
    )


def _fibres(rng, ring, spur):
    pairs = list(zip(ring, ring[1:] + ring[:1], strict=True))
    pairs += [rng.sample(ring, 2) for _ in range(rng.choice([0, 1, 1, 2]))]  # chords or parallel fibres
    pairs += [(site, rng.choice(ring)) for site in spur]
    return tuple(
        Fibre(f"F{number}", a, b, 0 if rng.random() < 0.02 else rng.randint(1, 9))
        for number, (a, b) in enumerate(pairs)
    )


def _routers(rng, ring, spur):
    homes = rng.sample(ring, min(len(ring), 4) - len(spur) - (rng.random() < 0.25)) + spur
    if len(homes) < 4 and rng.random() < 0.5:
        homes.append(rng.choice(homes))
    return tuple(Router(f"R{number}", site) for number, site in enumerate(homes))


def _candidates(rng, routers):
    pairs = list(combinations([router.id for router in routers], 2))
    rng.shuffle(pairs)
    if len(pairs) == 6 and rng.random() < 0.4:
        pairs.pop()
    for _ in range({1: 2, 3: rng.randint(0, 2)}.get(len(pairs), int(rng.random() < 0.25))):
        pairs.append(rng.choice(pairs)[::-1])
    return tuple(Candidate(f"L{number}", a, b) for number, (a, b) in enumerate(pairs))


def _demands(rng, routers):
    return tuple(
        Demand(
            f"D{number}",
            *(router.id for router in rng.sample(routers, 2)),
            committed=rng.choice([0, 0, 1, 2, 3, 5]),
            excess=rng.choice([0, 2, 3, 5, 7, 10]),
        )
        for number in range(rng.randint(2, 5))
    )


def _technologies(rng, demands, zq):
    """The largest lies between the largest demand and all the traffic, so that capacity binds."""
    one = max(demand.committed + zq(demand.excess) for demand in demands)
    everything = sum(demand.committed for demand in demands) + zq(sum(demand.excess for demand in demands))
    largest = max(1, round(one + (everything - one) * rng.choice([0.25, 0.5, 0.7, 0.85, 1, 1, 1]) + 0.3))
    ports, reach = rng.random() < 0.4, rng.random() < 0.3
    return tuple(
        Technology(
            f"T{number}",
            max(1, round(largest * share)),
            max(0, round(8 * share) + rng.randint(-2, 1)),
            rng.randint(0, round(40 * share)) if ports else 0,
            rng.choice([None, 9, 13, 18]) if reach else None,
        )
        for number, share in enumerate(rng.choice([(1,), (0.6, 1), (1, 0.4), (0.3, 0.65, 1)]))
    )
