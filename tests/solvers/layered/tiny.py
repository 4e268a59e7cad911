"""Small layered instances for the tests."""

from itertools import combinations, permutations
from random import Random

from solvers.layered.checks import check_instance
from solvers.layered.instance import Demand, Device, Instance, Layer, Module
from solvers.resilient.instance import Fibre, Site

LAYERS = (Layer("IP", 1.0), Layer("SDH", 5.0), Layer("OTN", 10.0), Layer("WDM", 100.0))


def stack(count):
    return (*LAYERS[: count - 1], LAYERS[-1])


def sketch(fibres, demands, layers=2, wavelengths=1, multiplexer=(100.0, 10.0), devices=None, **rules):
    """`fibres` as {"AB": cost}, `demands` as {"AB": Mbit/s}. A wavelength holds 100; a km costs 1."""
    names = sorted({site for ends in (*fibres, *demands) for site in ends[:2]})
    usual = [
        Device(f"{layer.id} {kind}", kind, *multiplexer, layer.id)
        for layer in stack(layers)[:-1]
        for kind in ("multiplexer", "demultiplexer")
    ]
    instance = Instance(
        "sketch",
        tuple(map(Site, names)),
        tuple(Fibre(ends, ends[0], ends[1], km) for ends, km in fibres.items()),
        stack(layers),
        (*usual, *(devices or [Device("switch", "switch", 1000.0, 1.0)])),
        (Module("module", wavelengths, cost_per_km=1.0),),
        tuple(Demand(ends, ends[0], ends[1], "IP", units) for ends, units in demands.items()),
        **rules,
    )
    check_instance(instance)
    return instance


def tiny_instance(seed, sites=4, demands=4, largest=1.3):
    """Scarce wavelengths, several models, demands at every layer, and now and then each rule."""
    random = Random(seed)
    names = "ABCDEFGHIJKL"[:sites]
    ends = [(random.choice(names[:index]), names[index]) for index in range(1, sites)]
    ends += random.sample(list(combinations(names, 2)), random.randint(sites // 5, sites // 2))
    fibres = tuple(Fibre(f"F{n}", a, b, float(random.randint(1, 9))) for n, (a, b) in enumerate(ends))
    layers = stack(random.randint(2, 4))
    devices = [Device("switch", "switch", random.choice([60.0, 150.0, 400.0]), random.randint(0, 4))]
    for layer in layers[:-1]:
        for kind in ("multiplexer", "demultiplexer"):
            devices.append(
                Device(
                    f"{layer.id} {kind}", kind, random.choice([50.0, 100.0]), random.randint(1, 5), layer.id
                )
            )
    devices.append(
        Device("large", "multiplexer", 170.0, random.randint(2, 7), layers[-2].id, random.choice(names))
    )
    modules = [Module("small", random.randint(1, 2), random.randint(0, 5), 1.0)]
    modules.append(Module("wide", 3, random.randint(6, 20), fibre=random.choice(fibres).id))
    wanted = []
    for number in range(demands):
        layer, (a, b) = random.choice([*layers[:-1], *layers]), random.choice(list(permutations(names, 2)))
        units = round(random.uniform(0.1, 1) ** 2 * largest * 100 / layer.unit, 2)
        wanted.append(Demand(f"D{number}", a, b, layer.id, units))
    instance = Instance(
        f"tiny-{seed}",
        tuple(map(Site, names)),
        fibres,
        layers,
        tuple(devices),
        tuple(modules),
        tuple(wanted),
        lightpath_cost=random.choice([0.0, 0.0, 2.0]),
        max_hops=random.choice([None, None, None, 1, 2]),
        max_km=random.choice([None, None, None, 10.0]),
        avoid_ends=random.random() < 0.3,
    )
    check_instance(instance)
    return instance
