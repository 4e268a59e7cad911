"""SNDlib's networks, as the `topohub` package ships them."""

from __future__ import annotations

import json
from importlib.resources import files

from pipeline.network import Network
from pipeline.readers.building.assembly import assemble
from pipeline.readers.building.draft import DemandEntry, Draft, FibreEntry, SiteEntry
from pipeline.readers.text.names import Names
from pipeline.readers.text.options import ReadOptions
from solvers.core.errors import Complaint, InputError
from solvers.resilient.instance import Site

_FOLDER = files("topohub") / "data" / "sndlib"
SNDLIB_NAMES = tuple(
    sorted(file.name.removesuffix(".json") for file in _FOLDER.iterdir() if file.name.endswith(".json"))
)


def sndlib_network(name: str, options: ReadOptions | None = None) -> Network:
    if name not in SNDLIB_NAMES:
        cure = f"The nearest is {Names(SNDLIB_NAMES).nearest(name)}. All: {', '.join(SNDLIB_NAMES)}."
        raise InputError(Complaint(f"there is no SNDlib network {name!r}", cure))
    topology = json.loads((_FOLDER / f"{name}.json").read_bytes())
    draft = Draft(options or ReadOptions(), name=name, format=f"SNDlib's {name}", xy="likely degrees")
    names = {str(node["id"]): str(node["name"]) for node in topology["nodes"]}
    for node in topology["nodes"]:
        x, y = node["pos"]
        draft.sites.append(SiteEntry(Site(str(node["name"]), x=x, y=y), f"node {node['name']}"))
    # Its `dist` takes pixels for degrees, so lengths come from the positions, as for SNDlib's own files.
    for edge in topology["edges"]:
        draft.fibres.append(FibreEntry(None, names[str(edge["source"])], names[str(edge["target"])], "edges"))
    unit = draft.unstated_unit("traffic", "Traffic")
    for source, row in topology["graph"]["demands"].items():
        for target, value in row.items():
            draft.demands.append(
                DemandEntry(None, names[source], names[target], "demands", unit.convert(value))
            )
    return assemble(draft)
