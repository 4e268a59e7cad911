"""The search's constants. Costs are in units of the mean cost of a link."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    pool_size: int = 192
    archive_size: int = 2048
    hot: float = 0.07
    cold: float = 0.02
    # How much warmer the end of a walk is judged than its single moves.
    leniency: float = 2.0
    penalty: float = 2.0
    penalty_step: float = 0.2
    penalty_growth: float = 1.1
    double: float = 0.2
    aim: float = 0.5
    tries: int = 1000
    attempts: int = 5
    searches: int = 10
    growing: float = 0.4
    pol: int = 8
    # Walks stay among this many routers for this much work.
    focus: int = 16
    dwell: float = 6e5
    # Where routing is costly, this share of a cycle is spent routing only now and then.
    loose_share: float = 0.7
    loose_size: int = 12_000
    walking_per_routing: float = 4.0
    # Capacity that the cuts keep free at first, so that routing seldom has to pack tightly.
    margin: float = 0.03
    margin_until: float = 0.9
    # A cut that is this close to full is taken to be too tight when routing sticks at it.
    most_raised: float = 0.05
    forgetting: float = 0.03
    patience: int = 6
    straighten: float = 0.02
    pressure: float = 15.0
    hstep: float = 0.3
    grudge: float = 8.0
    spare: float = 150.0
    tidy: float = 0.2
    mfloor: float = 0.3
