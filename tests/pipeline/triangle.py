"""The smallest survivable instance and its cheapest design, as documents."""

import json

INSTANCE = {
    "format": "overlay-instance/1",
    "name": "triangle",
    "sites": [{"id": "A", "lon": 18.6, "lat": 54.2}, {"id": "B"}, {"id": "C"}],
    "fibres": [
        {"id": "F0", "a": "A", "b": "B", "km": 100},
        {"id": "F1", "a": "B", "b": "C", "km": 110},
        {"id": "F2", "a": "A", "b": "C", "km": 140},
    ],
    "candidates": [{"id": f"L{i}", "a": a, "b": b} for i, (a, b) in enumerate(["AB", "BC", "AC"])],
    "technologies": [{"id": "10G", "capacity": 10000, "cost_per_km": 104}],
    "demands": [{"id": "D0", "a": "A", "b": "B", "committed": 3000, "excess": 20000}],
    "zq": [[0, 0], [100, 10], [50000, 2000]],
}
DESIGN = {
    "format": "overlay-design/1",
    "cost": 36400,
    "lower_bound": 36400,
    "links": [{"id": f"L{i}", "technology": "10G", "fibres": [f"F{i}"]} for i in range(3)],
    "routing": {"nominal": {"D0": ["L0"]}, "failures": {"F0": {"D0": ["L2", "L1"]}}},
}
WITH_SPUR = {
    "sites": [*INSTANCE["sites"], {"id": "Łódź"}],
    "fibres": [*INSTANCE["fibres"], {"id": "spur", "a": "C", "b": "Łódź", "km": 10}],
    "candidates": [*INSTANCE["candidates"], {"id": "L3", "a": "C", "b": "Łódź"}],
    "demands": [*INSTANCE["demands"], {"id": "D1", "a": "A", "b": "Łódź", "committed": 700}],
}


def write_triangle(folder, name="triangle.json", **changes):
    path = folder / name
    path.write_text(json.dumps({**INSTANCE, **changes}))
    return path
