"""The units in which methods count. HiGHS's tolerances are absolute, so the size of numbers matters.

Each problem's `units.py` has `normalised(instance)`, which returns the instance in these units and the unit
of money. A unit is a power of two, so that dividing by it and multiplying back change no digit.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from statistics import median

# What a typical price or capacity comes to, within a factor of two.
_NORMAL_EXPONENT = 10


def normal_unit(*kinds: Iterable[float]) -> float:
    """For the largest of the kinds' medians, so that a few absurd prices do not dwarf the others."""
    medians = [median(amounts) for kind in kinds if (amounts := [each for each in kind if each > 0])]
    return math.ldexp(1.0, max(math.frexp(max(medians))[1] - _NORMAL_EXPONENT, -1000)) if medians else 1.0
