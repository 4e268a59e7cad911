"""`year=`, `years=` and `growth=`."""

from __future__ import annotations

from pipeline.network import Network
from pipeline.network_years import in_year
from pipeline.problem import Config, Source
from pipeline.problems.resilient.rule_keys import in_force
from solvers.core.errors import Complaint, InputError


def periods(source: Source, config: Config) -> list[Config]:
    """With `years=`, each year's config: the file's own years while they last, and then year by year."""
    assert source.network
    rules = in_force(source.network, config)
    if not rules["years"]:
        return [config]
    own = sorted(source.network.demands_by_year)
    years = [min(own, default=1) if rules["year"] is None else rules["year"]]
    while len(years) < rules["years"]:
        years.append(next((year for year in own if year > years[-1]), years[-1] + 1))
    return [{**config, "year": year, "first_year": years[0]} for year in years]


def traffic_year(network: Network, year: int | None) -> int | None:
    """The last of the file's years of traffic that is not after `year`."""
    return max((own for own in network.demands_by_year if year is not None and own <= year), default=None)


def growth_factor(network: Network, config: Config) -> float:
    """In a plan over years, `growth` counts once for each year since the last that the file has."""
    rules = in_force(network, config)
    if (first := config.get("first_year")) is None:
        return rules["growth"]
    return rules["growth"] ** (rules["year"] - max(first, traffic_year(network, rules["year"]) or first))


def _check_year(network: Network, year: int | None) -> None:
    """A year that the file's traffic lacks is a slip, unless it serves to choose among what is planned."""
    own = sorted((network.whole or network).demands_by_year)
    if own and year is not None and year not in own and (year < own[0] or not network.planned):
        cure = f"It has {', '.join(map(str, own))}. For a later year, give the last of them and growth=."
        raise InputError(Complaint(f"the file has no traffic for {year}", cure, "year"))


def dated(network: Network, config: Config) -> Network:
    """With the traffic of the case's year, and all that is planned until then."""
    year = in_force(network, config)["year"]
    _check_year(network, config.get("first_year", year))
    return network if year is None else in_year(network, year)
