"""The instance on which a method first runs its kernels, to have them compiled or loaded."""

from solvers.resilient.instance import Candidate, Demand, Fibre, Instance, Site, Technology

_PAIRS = ("AB", "BC", "AC")
TRIANGLE = Instance(
    "warm-up",
    tuple(map(Site, "ABC")),
    tuple(Fibre(pair, pair[0], pair[1], 1.0) for pair in _PAIRS),
    tuple(Candidate(pair, pair[0], pair[1]) for pair in _PAIRS),
    (Technology("small", 1.0, 1.0, 1.0), Technology("large", 2.0, 2.0, 1.0)),
    (Demand("D", "A", "B", 1.0),),
)
