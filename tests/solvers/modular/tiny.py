"""Small seeded instances of every model."""

import itertools
import random
from dataclasses import replace

from solvers.core.runner import SerialRunner
from solvers.modular.checks import check_instance
from solvers.modular.instance import Demand, Fibre, Instance, Link, Module
from solvers.modular.methods import METHODS
from solvers.resilient.instance import Site

MODELS = ("modules", "dwdm", "ethernet")
PROTECTIONS = ("none", "logical", "physical", "both", "half")
RATE = 10.0


def solve(method, instance, workers=1, **options):
    """Work is shared out among the `workers`, but runs in this process."""
    runner = SerialRunner()
    runner.workers = workers
    options = METHODS[method].options_type(**{"work_limit": 200, "gap": 1e-6, **options})
    return METHODS[method].run(instance, options, runner)


def tiny_instance(seed, model, protection, lightpaths, size=4, sizes=2, **settings):
    """A ring with a chord from four sites up. `sizes` is how many modules an edge offers."""
    chance, names = random.Random(f"{seed}{model}{protection}{lightpaths}"), "ABCDEFGH"[:size]
    spans = [*itertools.pairwise(names), (names[-1], names[0]), *([("A", "C")] if size > 3 else [])]
    wavelengths = {"dwdm": 4 * size - 2, "ethernet": 4, "modules": 4}[model]

    def offer(capacities, price):
        prices = (price * (1 + 1.2 * step) for step in range(sizes))
        return tuple(Module(f"m{c}", c * RATE, round(p)) for c, p in zip(capacities, prices, strict=False))

    def fibre(a, b):
        capacities = {"modules": (3, 8), "dwdm": (2, 5), "ethernet": (wavelengths,)}[model]
        lighting = chance.randint(10, 40) if model == "dwdm" else 0
        return Fibre(
            f"F{a}{b}", a, b, chance.randint(50, 99), offer(capacities, chance.randint(8, 30)), lighting
        )

    def link(a, b):
        price = 0 if model == "dwdm" else chance.randint(2, 9)
        return Link(f"L{a}{b}", a, b, offer((1, 3) if model == "modules" else (1,), price))

    pairs = list(itertools.combinations(names, 2))
    demands = [Demand(f"D{a}{b}", a, b, chance.randint(2, 11)) for a, b in chance.sample(pairs, size - 1)]
    routers = (Module("small", 45, 5), Module("large", 300, 16)) if model == "ethernet" else ()
    instance = Instance(
        f"tiny{seed}",
        model,
        tuple(map(Site, names)),
        tuple(fibre(*span) for span in spans),
        tuple(link(*span) for span in [*spans[:size], *([("B", "D")] if size > 3 else [])]),
        tuple(demands),
        routers,
        protection,
        lightpaths,
        wavelengths=wavelengths,
    )
    instance = replace(instance, **settings)
    check_instance(instance)
    return instance


def with_spur(instance):
    """A site that hangs on one fibre and one link, and has traffic."""
    return replace(
        instance,
        sites=(*instance.sites, Site("Z")),
        fibres=(*instance.fibres, replace(instance.fibres[0], id="FZ", a="Z", b="A")),
        links=(*instance.links, replace(instance.links[0], id="LZ", a="Z", b="A")),
        demands=(*instance.demands, Demand("DZ", "Z", "B", 4)),
    )
