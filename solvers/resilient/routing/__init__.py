"""The one way to route traffic, which every method and `whatif` use. The verifier has its own.

The instance in numbers: `indexed`, `scenarios`, `loads`, `volumes`, `arrays` and `overlay`, with no numba.
One scenario: `graph`, `negotiation`, `obstacles` and `cuts`; `single` and `greedy` drive them from Python.
All scenarios, again and again as links change: `links`, `lightpaths`, `checker`, `survival` and `plan`.
"""
