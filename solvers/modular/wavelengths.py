"""Wavelength assignment (6.2) for a design with whole lightpaths, and the cures if they do not fit."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solvers.core.allowance import Allowance
from solvers.core.array_types import Ints
from solvers.modular.colouring import Colouring
from solvers.modular.design import Design, Spectrum
from solvers.modular.instance import Fibre, Instance

_MOVES = 8_000


def assign_wavelengths(
    instance: Instance, design: Design, allowance: Allowance | None = None, seed: int = 0
) -> Design:
    """With no `allowance`, in one quick pass that calls no solver."""
    budget = allowance.budget() if allowance else None
    fibres = [fibre for fibre in instance.fibres if fibre.id in design.fibres]
    number = {fibre.id: place for place, fibre in enumerate(fibres)}
    lightpaths = [lightpath for link in design.links for lightpath in link.lightpaths]
    colouring = Colouring(
        [[number[fibre] for fibre in lightpath.fibres] for lightpath in lightpaths],
        [round(lightpath.amount) for lightpath in lightpaths],
        [1 if instance.model == "dwdm" else round(sum(design.fibres[fibre.id].values())) for fibre in fibres],
    )
    colouring.fill(int(min(_MOVES, budget.seconds_left * _MOVES)) if budget else 0, seed)
    if budget:
        colouring.improve_exactly(budget)
    colouring.pull_below(instance.wavelengths)
    colours = np.arange(1, colouring.used + 1)
    assigned = (tuple(np.repeat(colours, taken).tolist()) for taken in colouring.taken)
    links = tuple(
        replace(link, lightpaths=tuple(replace(path, wavelengths=next(assigned)) for path in link.lightpaths))
        for link in design.links
    )
    return replace(design, links=links, spectrum=_spectrum(instance, colouring, fibres))


def _spectrum(instance: Instance, colouring: Colouring, fibres: Sequence[Fibre]) -> Spectrum:
    available = instance.wavelengths
    used = int(np.flatnonzero(colouring.taken.any(axis=0)).max(initial=-1)) + 1
    beyond = colouring.taken[:, available:].sum(axis=1)
    homeless = [path for path, count in zip(colouring.paths, beyond, strict=True) for _ in range(count)]
    free = colouring.free[:, :available]
    # Under dwdm a fibre is one strand, and no other is on sale.
    strands = {} if instance.model == "dwdm" else _extra_strands(homeless, free.copy(), fibres)
    return Spectrum(used, colouring.lower_bound, _converters(homeless, free.copy(), fibres), strands)


def _converters(paths: Sequence[list[int]], free: Ints, fibres: Sequence[Fibre]) -> dict[str, int]:
    """Each path goes as far as any one wavelength takes it, and changes there."""
    sites: Counter[str] = Counter()
    for path in paths:
        while path:
            reach = np.cumprod(free[path] > 0, axis=0).sum(axis=0)
            if (hops := int(reach.max())) == 0:
                return {}  # a fibre is full, whatever the wavelengths
            free[path[:hops], reach.argmax()] -= 1
            if hops < len(path):
                before, after = fibres[path[hops - 1]], fibres[path[hops]]
                sites.update({before.a, before.b} & {after.a, after.b})
            path = path[hops:]
    return dict(sites)


def _extra_strands(paths: Sequence[list[int]], free: Ints, fibres: Sequence[Fibre]) -> dict[str, int]:
    strands: Counter[str] = Counter()
    for path in paths:
        colour = (free[path] == 0).sum(axis=0).argmin()
        for edge in path:
            if free[edge, colour] == 0:
                strands[fibres[edge].id] += 1
                free[edge] += 1
            free[edge, colour] -= 1
    return dict(strands)
