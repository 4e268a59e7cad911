"""A design: what to buy, the lightpaths of each link, and the tunnels of each demand."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Lightpath:
    """A path of fibres, in order from either end.

    A whole one carries `amount` of its link's `module`, each on one of `wavelengths` (counted from 1) once
    they are assigned. A split one names no module and carries `amount` Mbit/s.
    """

    fibres: tuple[str, ...]
    amount: float
    module: str | None = None
    wavelengths: tuple[int, ...] = ()


@dataclass(frozen=True)
class BuiltLink:
    id: str
    modules: Mapping[str, float]  # how many of each; whole, unless the instance has `fractional_links`
    lightpaths: tuple[Lightpath, ...]


@dataclass(frozen=True)
class Tunnel:
    """A path of links, in order from either end, and the Mbit/s that a demand sends along it."""

    links: tuple[str, ...]
    traffic: float


@dataclass(frozen=True)
class Spectrum:
    """How the wavelength assignment came out. If it uses more than a strand has, either cure makes it fit."""

    used: int
    lower_bound: int  # for these lightpaths
    converters: Mapping[str, int] = field(default_factory=dict)  # by site; empty if they cannot help
    extra_strands: Mapping[str, int] = field(default_factory=dict)  # by fibre; never under dwdm


@dataclass(frozen=True)
class Design:
    cost: float
    links: tuple[BuiltLink, ...]
    fibres: Mapping[str, Mapping[str, float]]  # by fibre, how many of each module
    routers: Mapping[str, str]  # by site
    tunnels: Mapping[str, tuple[Tunnel, ...]]  # by demand
    spectrum: Spectrum | None = None
