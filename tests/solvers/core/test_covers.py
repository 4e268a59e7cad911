import itertools
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.core.covers import Offer, cheapest_cover, undominated

models = st.lists(st.tuples(st.integers(2, 9), st.integers(0, 9)), min_size=1, max_size=3)


@settings(derandomize=True, deadline=None)
@given(models, st.integers(0, 14), st.sampled_from([math.inf, 9, 14]))
def test_a_cover_is_the_cheapest_within_its_limit(models, load, limit):
    offers = [Offer(str(number), *model) for number, model in enumerate(models)]
    costs = [
        sum(count * offer.cost for count, offer in zip(counts, offers, strict=True))
        for counts in itertools.product(range(8), repeat=len(offers))
        if load <= sum(count * offer.capacity for count, offer in zip(counts, offers, strict=True)) <= limit
    ]
    cover = cheapest_cover(offers, load, limit)
    assert cover.cost == cover.floor == min(costs, default=math.inf)
    assert not costs or load <= cover.capacity <= limit
    assert cheapest_cover(undominated(offers), load).cost == cheapest_cover(offers, load).cost


def test_a_cover_that_is_not_proven_says_so():
    offers = [Offer(str(size), size, size) for size in (math.pi, math.e, math.sqrt(2), math.sqrt(3))]
    cover = cheapest_cover(offers, 5000.0)
    assert cover.floor == pytest.approx(5000.0) and cover.floor < cover.cost < 5001
