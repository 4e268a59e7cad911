"""A design: what to buy, the lightpaths to set up, and the routes of every demand."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Purchase:
    """`count` of a device at a site, or of a module on a fibre."""

    place: str
    model: str
    count: int


@dataclass(frozen=True)
class Lightpath:
    """One-way wavelengths side by side, from site `a` to site `b` along `fibres` in that order."""

    id: str
    a: str
    b: str
    fibres: tuple[str, ...]
    wavelengths: int


@dataclass(frozen=True)
class Route:
    """A share of a demand, and its lightpaths in order. It is groomed wherever it changes lightpath."""

    share: float
    lightpaths: tuple[str, ...]


@dataclass(frozen=True)
class Design:
    cost: float
    devices: tuple[Purchase, ...]
    modules: tuple[Purchase, ...]
    lightpaths: tuple[Lightpath, ...]
    routes: Mapping[str, tuple[Route, ...]]  # by demand
