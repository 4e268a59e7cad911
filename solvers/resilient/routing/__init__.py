"""The one way to route traffic, which every method and `whatif` use. The verifier has its own.

The instance in numbers: `indexed`, `scenarios`, `rules`, `loads`, `volumes`, `arrays`, `overlay`; no numba.
One scenario: `graph`, `paths`, `negotiation`, `obstacles`, `cuts`. From Python: `single`, `greedy`, `tidy`.
All scenarios, as links change: `links`, `lightpaths`, `checker`, `survival`, `stable`, `plan`.
"""
