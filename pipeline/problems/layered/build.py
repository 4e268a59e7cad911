"""The instance of one case: what the workbook gives, the recipe for the rest, and the keys on top."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from pipeline.network import Network
from pipeline.problem import Config, Source
from pipeline.problems.layered import recipe
from pipeline.problems.layered.formats import SETTINGS
from pipeline.problems.layered.workbook import Given, read_given
from solvers.layered.checks import check_instance
from solvers.layered.instance import Instance
from solvers.resilient.instance import Fibre

_GENERATED_LOAD = 1.0


def build_instance(network: Network, config: Config) -> Instance:
    seed = config.get("seed", 0)
    given = read_given(network)
    layers = given.layers or recipe.stack(config["layers"])
    modules = given.modules or recipe.fibre_modules(network)
    devices = given.devices or tuple(recipe.devices(network, layers, modules, seed))
    traffic, load = recipe.own_traffic(network), config.get("load")
    if not traffic and not given.demands:
        traffic, load = recipe.generated_traffic(network, seed), load or _GENERATED_LOAD
    fibres = tuple(Fibre(each.id, each.a, each.b, each.km) for each in network.fibres)
    instance = Instance(
        network.name, network.sites, fibres, layers, devices, modules, given.demands, **given.settings
    )
    if load is not None:
        factor = _factor(instance, load, 2 * sum(amount for *_, amount in traffic))
        instance, traffic = (
            _scaled(instance, factor),
            [(name, a, b, amount * factor) for name, a, b, amount in traffic],
        )
    two_way = recipe.demands(traffic, layers, config.get("entry") == "spread", seed)
    return _with_settings(replace(instance, demands=(*instance.demands, *two_way)), config)


def vary_instance(instance: Instance, config: Config) -> Instance:
    if "load" in config:
        instance = _scaled(instance, _factor(instance, config["load"], 0.0))
    return _with_settings(instance, config)


def _factor(instance: Instance, load: float, further_traffic: float) -> float:
    """What makes the mean site send `load` wavelengths."""
    total = sum(map(instance.traffic, instance.demands)) + further_traffic
    return load * instance.wavelength_rate * len(instance.sites) / total if total else 1.0


def _scaled(instance: Instance, factor: float) -> Instance:
    return replace(
        instance, demands=tuple(replace(each, units=each.units * factor) for each in instance.demands)
    )


def _with_settings(instance: Instance, config: Config) -> Instance:
    instance = replace(instance, **{key: config[key] for key in SETTINGS if key in config})
    check_instance(instance)
    return instance


def assumptions(source: Source, config: Config, instance: Instance) -> Iterator[str]:
    if "load" in config:
        before, after = _stated_traffic(source), sum(map(instance.traffic, instance.demands))
        totals = f": from {before:,.6g} to {after:,.6g} Mbit/s in all, counting each way" if before else ""
        yield f"Traffic is scaled so that the mean site sends {config['load']:g} wavelengths (load){totals}."
    if source.instance is None and source.network is not None:
        yield from _of_recipe(source.network, read_given(source.network), instance)


def _stated_traffic(source: Source) -> float:
    if source.instance is not None:
        return sum(map(source.instance.traffic, source.instance.demands))
    assert source.network is not None
    given, two_way = read_given(source.network), recipe.own_traffic(source.network)
    units = {layer.id: layer.unit for layer in given.layers}
    return sum(each.units * units[each.layer] for each in given.demands) + 2 * sum(
        each[-1] for each in two_way
    )


def _of_recipe(network: Network, given: Given, instance: Instance) -> Iterator[str]:
    if not given.layers:
        names = " over ".join(layer.id for layer in instance.layers)
        yield f"The layers are {names}, with wavelengths of {instance.wavelength_rate:,g} Mbit/s."
    if not given.modules:
        price = "the cost of the file's first module" if any(network.modules.values()) else "1 for each km"
        yield f"A fibre module holds {recipe.WAVELENGTHS_PER_MODULE} wavelengths, at {price}."
    if not given.devices:
        yield "Device prices are illustrative: drawn from the seed, in proportion to a fibre module's."
    if recipe.own_traffic(network):
        yield "Each of the network's demands is sent both ways."
    elif not given.demands:
        yield "The file has no demands, so traffic is generated from the seed."
    if network.technologies:
        yield "The file's technologies are not used: problem=layered takes its prices from the sheet Devices."
    if network.risk_groups:
        yield "Risk groups are not used: a layered design does not protect against failures."
