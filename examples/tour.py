"""A tour of the Python API: build a network, solve it, check the design, and price a what-if.

python examples/tour.py [FOLDER]
"""

import sys
from pathlib import Path

import networkx as nx

import overlay_planner as op

out = Path(sys.argv[1] if len(sys.argv) > 1 else "outputs/tour")

plant = nx.Graph(name="coast")
nx.add_cycle(plant, ["Porto", "Braga", "Viseu", "Aveiro"], km=80)
plant.add_edge("Porto", "Viseu", km=110)
demands = {("Braga", "Aveiro"): 4000, ("Porto", "Viseu"): 5000}
instance = op.from_networkx(plant, demands, technologies="cap", bundle=2)

result = op.solve(instance, time_limit=20, out=out / "one")
print(f"{result.status}: cost {result.cost}, proven bound {result.lower_bound}")
if result.design is None:
    sys.exit(result.reason)
for link in result.design.links:
    print(f"  {link.id}: {link.technology} over {', '.join(link.fibres)}")
print("faults:", op.verify(instance, result.design))

results = op.sweep(instance, dem=["low", "high"], time_limit=20, out=out / "sweep")
for row in results.select(["dem", "status", "cost"]).to_pylist():
    print(row)
print(op.read_results(out / "sweep", "links").num_rows, "links in all")
