"""The search's constants. Costs and temperatures are in units of the mean cost of a link."""

from __future__ import annotations

from typing import NamedTuple

from solvers.resilient.routing.arrays import Arrays, has_large_demands


class Settings(NamedTuple):
    hot: float = 0.12
    cold: float = 0.025
    # How much warmer the end of a walk is judged than its single moves.
    leniency: float = 2.0
    # Of a violated cut, for each link that it lacks; and how that grows while it stays violated.
    penalty: float = 2.0
    penalty_growth: float = 1.1
    tries: int = 3000  # moves in a walk
    searches: int = 10  # for new cuts, for each link that a walk has changed
    forgetting: float = 0.007  # the chance, after each routing, that a guessed need is dropped
    # Walks stay among this many routers for this much work.
    focus: int = 20
    dwell: float = 6e5
    # The first part of a cycle in which steps are loose.
    loose_share: float = 0.0
    walking_per_routing: float = 5.0
    # How much longer routing tries when giving up means buying a link.
    persistence: int = 4
    mends: bool = False  # whether a repair returns the purchases that it did not need
    refines: bool = False  # whether a run ends with `refinement`
    bulk: float = 0.0  # links to buy at once for a first design, for each that is overloaded
    # The share by which the cost may rise to lower the fill by one share; see `transit`.
    transit: float = 0.0
    # Capacity that the cuts keep free, so that routing seldom has to pack tightly: at first, and always.
    fading_margin: float = 0.0
    lasting_margin: float = 0.0


def settings_for(arrays: Arrays) -> Settings:
    """The more tunnels there are to route, the more the search must trust the cuts."""
    tunnels = len(arrays.scenarios.due_row) * len(arrays.traffic.volume)
    has_ports = bool(arrays.catalogue.fixed_cost.any())  # by the kilometre, the cuts alone are nearly exact
    if tunnels <= 25_000:
        return _for_few_tunnels(arrays, has_ports)
    huge = tunnels > 150_000  # strict steps are then too slow to win a margin back
    size = min(1.0, tunnels / 1e6)
    settings = Settings(
        hot=0.05,
        cold=0.015 if has_ports else 0.01,
        searches=40,
        forgetting=0.03,
        focus=16,
        bulk=0.3 * huge,
        transit=0.28 * has_ports,
        persistence=1 if huge else 4,
        loose_share=0.95 if huge else 0.75,
        fading_margin=(0.01 if huge else 0.015) if has_ports else (0.02 if huge else 0.035),
        lasting_margin=0.035 * size,
    )
    if arrays.rules.stable:  # whole tunnels cannot make way, so the cuts must keep more free
        return settings._replace(loose_share=0.9 if huge else 0.5, fading_margin=0.06, lasting_margin=0.07)
    if not has_ports:
        return settings
    return _for_many_tunnels(settings, size) if huge else _for_refining(settings)


def _for_many_tunnels(settings: Settings, size: float) -> Settings:
    """Short walks among few routers. The larger the network, the emptier it must be to route in time."""
    return settings._replace(
        hot=0.035,
        cold=0.008,
        penalty=3.0,
        tries=200,
        searches=60,
        focus=8,
        dwell=2e5,
        transit=0.21 + 0.1 * size,
        walking_per_routing=1.5 + 2.5 * size,
    )


def _for_refining(settings: Settings) -> Settings:
    """Short walks, loose to the end. Good repairs and a refinement then do more than strict steps would."""
    return settings._replace(
        hot=0.045,
        cold=0.01,
        penalty=3.0,
        tries=600,
        searches=60,
        transit=0.26,
        loose_share=0.97,
        walking_per_routing=4.0,
        fading_margin=0.003,
        lasting_margin=0.012,
        mends=True,
        refines=True,
    )


def _for_few_tunnels(arrays: Arrays, has_ports: bool) -> Settings:
    """Where the cuts miss much, walks are longer and hotter, and pay for transit."""
    if arrays.rules.stable:
        return Settings(hot=0.06, forgetting=0.1)
    long_walks = Settings(hot=0.2, cold=0.04, tries=8000, searches=3)
    if has_large_demands(arrays):
        return long_walks._replace(hot=0.22, cold=0.05, transit=0.3, forgetting=0.003)
    return long_walks._replace(penalty=1.6, penalty_growth=1.07, transit=0.1) if has_ports else Settings()
