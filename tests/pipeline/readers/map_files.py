"""Small maps for the readers' tests."""

import io
import json
import zipfile
from itertools import pairwise

from pipeline.geography import great_circle_km

TOWNS = {"Arn": (10.0, 50.0), "Bex": (10.5, 50.0), "Cul": (10.5, 50.4), "Dov": (10.0, 50.4)}
ARN, BEX, CUL, DOV = TOWNS.values()
# The first one bends.
RING = [[ARN, (10.25, 49.9), BEX], [BEX, CUL], [CUL, DOV], [DOV, ARN]]


def km_along(*routes):
    return sum(great_circle_km(*a[:2], *b[:2]) for route in routes for a, b in pairwise(route))


def feature(kind, coordinates, **properties):
    geometry = kind and {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def line(*positions, **properties):
    return feature("LineString", positions, **properties)


def point(name, position=None, **properties):
    return feature("Point", position or TOWNS[name], name=name, **properties)


def towns():
    return [point(name) for name in TOWNS]


def ring():
    return [*towns(), *(line(*route) for route in RING)]


def geojson(features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def save_map(folder, features, name="map.geojson", **members):
    (folder / name).write_text(geojson(features, **members))
    return folder / name


def kml_shape(kind, *positions):
    text = " ".join(",".join(map(str, position)) for position in positions)
    return f"<{kind}><coordinates>{text}</coordinates></{kind}>"


def placemark(name, content):
    return f"<Placemark><name>{name}</name>{content}</Placemark>"


def kml(*parts):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(parts)}</Document></kml>'


def kml_ring(*more):
    points = [placemark(name, kml_shape("Point", position)) for name, position in TOWNS.items()]
    return kml(*points, *(placemark("", kml_shape("LineString", *route)) for route in RING), *more)


def zipped(files, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def save_zip(path, files):
    path.write_bytes(zipped(files))
    return path


def pairs(network):
    return sorted("-".join(sorted((fibre.a, fibre.b))) for fibre in network.fibres)


def total_km(network):
    return sum(fibre.km for fibre in network.fibres)


def routed(network):
    return [router.site for router in network.routers] or [site.id for site in network.sites]
