"""Time and memory of reading each format, at multiples of germany50: 50 sites, 88 fibres, 662 demands.

python -m benchmarks.reading [--large [FORMAT ...]]"""

from __future__ import annotations

import argparse
import json
import random
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterable
from itertools import combinations, islice
from pathlib import Path

from pipeline.network import Network
from pipeline.readers import read_network
from pipeline.writers.workbook import write_network
from solvers.resilient.instance import Demand, Fibre, Site

SCALES = (1, 10, 40)
LARGE_SITES, LARGE_DEMANDS = 2000, 1_000_000


def network(sites: int, demands: int) -> Network:
    """A seeded ring with chords, with as many fibres to a site as germany50."""
    draw = random.Random(0)
    places = [
        Site(f"S{n}", round(draw.uniform(6, 14), 2), round(draw.uniform(48, 54), 2)) for n in range(sites)
    ]
    ends = [(n % sites, (n + 1 + 2 * (n // sites)) % sites) for n in range(sites * 88 // 50)]
    fibres = [Fibre(f"F{n}", f"S{a}", f"S{b}", draw.randint(500, 900)) for n, (a, b) in enumerate(ends)]
    pairs = islice(combinations([site.id for site in places], 2), demands)
    traffic = [Demand(f"D{n}", a, b, draw.randint(1, 9999)) for n, (a, b) in enumerate(pairs)]
    return Network("benchmark", tuple(places), tuple(fibres), tuple(traffic))


def _save(path: Path, *parts: Iterable[str]) -> None:
    with path.open("w", encoding="utf-8") as file:
        for part in parts:
            file.writelines(f"{line}\n" for line in part)


def write_csv(path: Path, net: Network) -> None:
    path.mkdir()
    _save(path / "sites.csv", ["id,lon,lat"], (f"{s.id},{s.lon},{s.lat}" for s in net.sites))
    _save(path / "fibres.csv", ["from,to,km"], (f"{f.a},{f.b},{f.km}" for f in net.fibres))
    _save(path / "demands.csv", ["from,to,Mbps"], (f"{d.a},{d.b},{d.committed}" for d in net.demands))


def write_sndlib(path: Path, net: Network) -> None:
    _save(
        path,
        ["NODES (", *(f"{s.id} ( {s.lon} {s.lat} )" for s in net.sites), ")"],
        ["LINKS (", *(f"{f.id} ( {f.a} {f.b} ) 0 0 0 0 ( 40 3290 )" for f in net.fibres), ")", "DEMANDS ("],
        (f"{d.id} ( {d.a} {d.b} ) 1 {d.committed} UNLIMITED" for d in net.demands),
        [")"],
    )


def write_sndlib_xml(path: Path, net: Network) -> None:
    def ends(pair: Fibre | Demand) -> str:
        return f'id="{pair.id}"><source>{pair.a}</source><target>{pair.b}</target>'

    _save(
        path,
        ["<network><networkStructure><nodes>"],
        (
            f'<node id="{s.id}"><coordinates><x>{s.lon}</x><y>{s.lat}</y></coordinates></node>'
            for s in net.sites
        ),
        ["</nodes><links>", *(f"<link {ends(f)}</link>" for f in net.fibres)],
        ["</links></networkStructure><demands>"],
        (f"<demand {ends(d)}<demandValue>{d.committed}</demandValue></demand>" for d in net.demands),
        ["</demands></network>"],
    )


def write_gml(path: Path, net: Network) -> None:
    _save(
        path,
        ["graph [", *(f'node [ id "{s.id}" Longitude {s.lon} Latitude {s.lat} ]' for s in net.sites)],
        [*(f'edge [ source "{f.a}" target "{f.b}" ]' for f in net.fibres), "]"],
    )


def write_graphml(path: Path, net: Network) -> None:
    _save(
        path,
        ['<graphml><key id="x" attr.name="Longitude"/><key id="y" attr.name="Latitude"/><graph>'],
        (
            f'<node id="{s.id}"><data key="x">{s.lon}</data><data key="y">{s.lat}</data></node>'
            for s in net.sites
        ),
        [*(f'<edge source="{f.a}" target="{f.b}"/>' for f in net.fibres), "</graph></graphml>"],
    )


def write_gnpy(path: Path, net: Network) -> None:
    spans = {f"{a} to {b}": (a, b, f.km) for f in net.fibres for a, b in ((f.a, f.b), (f.b, f.a))}
    roadms = [{"uid": site.id, "type": "Roadm"} for site in net.sites]
    fibres = [
        {"uid": uid, "type": "Fiber", "params": {"length": km, "length_units": "km"}}
        for uid, (_, _, km) in spans.items()
    ]
    hops = [hop for uid, (a, b, _) in spans.items() for hop in ((a, uid), (uid, b))]
    connections = [{"from_node": a, "to_node": b} for a, b in hops]
    _save(path, [json.dumps({"elements": [*roadms, *fibres], "connections": connections})])


def write_net2plan(path: Path, net: Network) -> None:
    links = [(a, b, f.km) for f in net.fibres for a, b in ((f.a, f.b), (f.b, f.a))]
    _save(
        path,
        [
            "<network>",
            *(f'<node id="{s.id}" xCoord="{s.lon}" yCoord="{s.lat}"/>' for s in net.sites),
            "<layer>",
        ],
        (f'<link originNodeId="{a}" destinationNodeId="{b}" lengthInKm="{km}"/>' for a, b, km in links),
        (
            f'<demand ingressNodeId="{d.a}" egressNodeId="{d.b}" offeredTraffic="{d.committed}"/>'
            for d in net.demands
        ),
        ["</layer></network>"],
    )


def write_thesis(path: Path, net: Network) -> None:
    _save(
        path,
        ["name DataNodes () :=", *(f"{s.id} {s.id} 1" for s in net.sites), ";"],
        ["name TranspNodes () :=", *(f"{s.id} {s.id} {s.lon} {s.lat}" for s in net.sites), ";"],
        ["name NetworkStations () :=", *(f"{s.id} {s.id} {s.id}" for s in net.sites), ";"],
        ["name TranspArcs () :=", *(f"{f.id} {f.a} {f.b} {f.km}" for f in net.fibres), ";"],
        ["name Traffic () :=", *(f"{d.id} {d.a} {d.b} {d.committed} 0" for d in net.demands), ";"],
    )


WITH_DEMANDS: dict[str, Callable[[Path, Network], None]] = {
    "CSV folder": write_csv,
    "Workbook": write_network,
    "SNDlib native": write_sndlib,
    "SNDlib XML": write_sndlib_xml,
    "Net2Plan": write_net2plan,
    "Thesis": write_thesis,
}
WRITERS = WITH_DEMANDS | {"GML": write_gml, "GraphML": write_graphml, "GNPy JSON": write_gnpy}


def _checked_read(path: Path, source: Network, has_demands: bool) -> None:
    read = read_network(path)
    counts = (len(source.sites), len(source.fibres), len(source.demands) if has_demands else 0)
    if (len(read.sites), len(read.fibres), len(read.demands)) != counts:
        raise SystemExit(f"{path} was misread: {read.notes}")


def growth_table(folder: Path) -> None:
    """CPU time is the best of three (one, for the largest). Memory is Python's peak allocation."""
    networks = [network(50 * scale, 662 * scale) for scale in SCALES]
    print("| Format | " + " | ".join(f"{scale} x germany50" for scale in SCALES) + " |")
    print("| --- |" + " --- |" * len(SCALES))
    for name, write in WRITERS.items():
        cells = []
        for scale, source in zip(SCALES, networks, strict=True):
            write(path := folder / f"{name} {scale}", source)
            seconds = []
            for _ in range(3 if scale <= 10 else 1):
                start = time.process_time()
                _checked_read(path, source, name in WITH_DEMANDS)
                seconds.append(time.process_time() - start)
            tracemalloc.start()
            read_network(path)
            cells.append(
                f"{min(seconds) * 1000:,.0f} ms, {tracemalloc.get_traced_memory()[1] / 2**20:.1f} MiB"
            )
            tracemalloc.stop()
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def large_table(folder: Path, names: Iterable[str]) -> None:
    """Each file is read by a fresh process, whose peak resident memory is given."""
    source = network(LARGE_SITES, LARGE_DEMANDS)
    print(f"| {LARGE_SITES:,} sites, {LARGE_DEMANDS:,} demands | CPU time | Memory |\n| --- | --- | --- |")
    for name in names:
        WITH_DEMANDS[name](path := folder / name, source)
        print(f"| {name} ", end="", flush=True)
        subprocess.run([sys.executable, "-m", "benchmarks.reading", "--one", path], check=True)


def peak_bytes() -> int:
    """This process's peak resident memory."""
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset
    import resource

    if (status := Path("/proc/self/status")).exists():  # ru_maxrss would count the parent's too.
        return 1024 * int(status.read_text().partition("VmHWM:")[2].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def measure_one(path: Path) -> None:
    if len(read_network(path).demands) != LARGE_DEMANDS:
        raise SystemExit(f"{path} was misread")
    print(f"| {time.process_time():.0f} s | {peak_bytes() / 2**30:.1f} GiB |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--large", nargs="*", metavar="FORMAT", help=f"a million demands, in {list(WITH_DEMANDS)}"
    )
    parser.add_argument("--one", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.one:
        return measure_one(arguments.one)
    with tempfile.TemporaryDirectory() as folder:
        if arguments.large is None:
            return growth_table(Path(folder))
        return large_table(Path(folder), arguments.large or WITH_DEMANDS)


if __name__ == "__main__":
    main()
