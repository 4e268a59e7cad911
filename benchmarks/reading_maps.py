"""Time and memory of reading a map of 100,000 points, and one ten times as large, in each format.

python -m benchmarks.reading_maps [FORMAT ...]"""

from __future__ import annotations

import argparse
import json
import math
import random
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from benchmarks.reading import peak_bytes
from pipeline.readers import read_network
from solvers.core.errors import InputError

SIZES = (100_000, 1_000_000)
POINTS_TO_A_ROUTE = 100
Position = tuple[float, float]


@dataclass
class Drawing:
    sites: list[Position]
    # The two sites of each route, and its points.
    routes: list[tuple[int, int, list[Position]]]


def drawing(points: int) -> Drawing:
    """A seeded grid of sites 10 km apart. Its routes wander, and each end misses its site by up to 200 m."""
    draw, count = random.Random(0), points // POINTS_TO_A_ROUTE
    side = math.ceil(math.sqrt(count / 2)) + 1
    sites = [(10 + at % side / 7, 45 + at // side / 11) for at in range(side * side)]
    pairs = [
        (a, b)
        for a in range(len(sites))
        for b in (a + 1, a + side)
        if b < len(sites) and b % side >= a % side
    ]

    def route(a: Position, b: Position) -> list[Position]:
        shares = (step / (POINTS_TO_A_ROUTE - 1) for step in range(POINTS_TO_A_ROUTE))
        return [
            (
                round(a[0] + (b[0] - a[0]) * share + draw.uniform(-0.001, 0.001), 6),
                round(a[1] + (b[1] - a[1]) * share + draw.uniform(-0.001, 0.001), 6),
            )
            for share in shares
        ]

    return Drawing(sites, [(a, b, route(sites[a], sites[b])) for a, b in pairs[:count]])


def write_geojson(folder: Path, plant: Drawing) -> Path:
    shapes: list[tuple[str, object]] = [("Point", site) for site in plant.sites]
    shapes += [("LineString", route) for _, _, route in plant.routes]
    features = [
        {
            "type": "Feature",
            "properties": {"name": f"N{at}"},
            "geometry": {"type": kind, "coordinates": shape},
        }
        for at, (kind, shape) in enumerate(shapes)
    ]
    (path := folder / "map.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": features})
    )
    return path


def write_kmz(folder: Path, plant: Drawing) -> Path:
    shapes = [("Point", [site]) for site in plant.sites] + [("LineString", r) for _, _, r in plant.routes]
    placemarks = "\n".join(
        f"<Placemark><name>N{at}</name><{kind}><coordinates>"
        + " ".join(f"{x},{y},0" for x, y in shape)
        + f"</coordinates></{kind}></Placemark>"
        for at, (kind, shape) in enumerate(shapes)
    )
    with zipfile.ZipFile(path := folder / "map.kmz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", f"<kml><Document>{placemarks}</Document></kml>")
    return path


def write_ofds(folder: Path, plant: Drawing) -> Path:
    nodes = [
        {"id": f"n{at}", "location": {"type": "Point", "coordinates": site}}
        for at, site in enumerate(plant.sites)
    ]
    spans = [
        {
            "id": f"s{at}",
            "start": f"n{a}",
            "end": f"n{b}",
            "route": {"type": "LineString", "coordinates": route},
        }
        for at, (a, b, route) in enumerate(plant.routes)
    ]
    (path := folder / "ofds.json").write_text(json.dumps({"networks": [{"nodes": nodes, "spans": spans}]}))
    return path


def with_gdal(suffix: str) -> Callable[[Path, Drawing], Path]:
    """In a projected system, so that reading has to convert it."""

    def write_layers(folder: Path, plant: Drawing) -> Path:
        import numpy as np
        import pyproj
        import shapely
        from pyogrio.raw import write

        project = pyproj.Transformer.from_crs(4326, 3035, always_xy=True).transform
        for kind, shapes in (
            ("Point", shapely.points(plant.sites)),
            ("LineString", shapely.linestrings([route for _, _, route in plant.routes])),
        ):
            wkb = shapely.to_wkb(shapely.transform(shapes, project, interleaved=False))
            names = np.array([f"{kind}{at}" for at in range(len(wkb))], object)
            path = folder / (f"map{suffix}" if suffix == ".gpkg" else kind + suffix)
            write(path, wkb, [names], ["name"], layer=kind, geometry_type=kind, crs="EPSG:3035")
        return folder

    return write_layers


def write_only_points(folder: Path, plant: Drawing) -> Path:
    """Every point as a site, which is past the limit."""
    return write_geojson(folder, Drawing([point for _, _, route in plant.routes for point in route], []))


REFUSED = "GeoJSON with too many sites, refused"
WRITERS = {
    "GeoJSON": write_geojson,
    "KMZ": write_kmz,
    "Shapefiles": with_gdal(".shp"),
    "GeoPackage": with_gdal(".gpkg"),
    "OFDS JSON": write_ofds,
    REFUSED: write_only_points,
}


def measure_one(path: Path, fibres: int) -> None:
    """The time includes loading the libraries that the format needs."""
    start = time.process_time()
    try:
        found = len(read_network(path).fibres)
    except InputError as error:
        found = 0 if "limit" in str(error) else -1
    if found != fibres:
        raise SystemExit(f"{path} was misread: {found} fibres for {fibres}")
    print(f" {time.process_time() - start:.1f} s, {peak_bytes() / 2**20:.0f} MiB |", end="")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("formats", nargs="*", metavar="FORMAT", help=f"of {list(WRITERS)}")
    parser.add_argument("--one", nargs=2, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.one:
        return measure_one(Path(arguments.one[0]), int(arguments.one[1]))
    plants = [drawing(size) for size in SIZES]
    print(
        "| Format |" + "".join(f" {size:,} points |" for size in SIZES) + "\n|" + " --- |" * (len(SIZES) + 1)
    )
    for name in arguments.formats or WRITERS:
        print(f"| {name} |", end="", flush=True)
        for plant in plants:
            with tempfile.TemporaryDirectory() as folder:
                one = [
                    str(WRITERS[name](Path(folder), plant)),
                    "0" if name == REFUSED else str(len(plant.routes)),
                ]
                subprocess.run([sys.executable, "-m", "benchmarks.reading_maps", "--one", *one], check=True)
        print()
    return None


if __name__ == "__main__":
    main()
