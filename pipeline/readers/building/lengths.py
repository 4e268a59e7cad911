"""Settles what the coordinates mean, places the sites that have none, and gives every fibre a length."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from statistics import median

from pipeline.geography import Placement, distance_km, has_position, place_among_neighbours
from pipeline.readers.building.draft import Draft, FibreEntry
from pipeline.readers.text.names import counted, listed
from pipeline.readers.text.units import KM
from solvers.resilient.instance import Site

# For a fibre between two sites at one position.
_LOCAL_KM = 1.0
# No network's typical fibre goes half round the globe, or is hundreds of times its straight line.
_LONGEST_TYPICAL_KM = 20_000
_LARGEST_DETOUR = 300
_UNIT_CURE = "Set read.length_unit=m, or read.length_unit=km."


def settle_coordinates(draft: Draft) -> None:
    for entry in draft.sites:
        site = entry.site
        for first, second in (("lon", "lat"), ("lat", "lon"), ("x", "y"), ("y", "x")):
            if getattr(site, first) is not None and getattr(site, second) is None:
                cause = f"site {site.id} has {first} but no {second}"
                draft.complain(entry.place, cause, "Give both, or neither.", second)
                entry.site = replace(entry.site, lon=None, lat=None, x=None, y=None)
    meaning = draft.options.coordinates or _meaning_of_xy(draft)
    is_plane = draft.options.coordinates == "plane" or _are_pixels(draft)
    for entry in draft.sites:
        site = entry.site
        if meaning == "degrees" and site.x is not None and site.lon is None:
            entry.site = replace(site, lon=site.x, lat=site.y, x=None, y=None)
        elif is_plane and site.lon is not None:
            entry.site = replace(site, x=site.lon, y=site.lat, lon=None, lat=None)
        if not _fits_globe(entry.site.lon, entry.site.lat):
            draft.complain(
                entry.place,
                f"longitude {entry.site.lon:g} and latitude {entry.site.lat:g} of site {site.id} "
                "are not on the globe",
                "Check that they are not swapped. If they are not degrees, set read.coordinates=plane.",
                "lat" if _fits_globe(entry.site.lon, 0) else "lon",
            )
            entry.site = replace(entry.site, lon=0.0, lat=0.0)
    if not draft.verbatim:
        _forget_placeholders(draft)


def _fits_globe(lon: float | None, lat: float | None) -> bool:
    return abs(lon or 0) <= 180 and abs(lat or 0) <= 90


def _are_pixels(draft: Draft) -> bool:
    """Some tools call a drawing's axes lon and lat. One misfit is a slip, and so are two swapped columns."""
    sites = [entry.site for entry in draft.sites]
    if (
        draft.options.coordinates
        or any(fibre.km is None for fibre in draft.fibres)
        or sum(not _fits_globe(site.lon, site.lat) for site in sites) < max(2, len(sites) / 5)
        or all(_fits_globe(site.lat, site.lon) for site in sites)
    ):
        return False
    draft.note(
        "The longitudes and latitudes are not on the globe, so they only place the sites on a drawing."
    )
    return True


def _meaning_of_xy(draft: Draft) -> str:
    points = [(entry.site.x, entry.site.y or 0.0) for entry in draft.sites if entry.site.x is not None]
    if not points or draft.xy == "plane" or any(entry.site.lon is not None for entry in draft.sites):
        return "plane"
    misfits = [entry for entry in draft.sites if not _fits_globe(entry.site.x, entry.site.y)]
    fractional = sum(x % 1 != 0 or y % 1 != 0 for x, y in points) > len(points) / 2
    if draft.xy == "likely degrees" and not misfits:
        return "degrees"
    if fractional and len(misfits) <= len(points) / 5 and any(fibre.km is None for fibre in draft.fibres):
        draft.complain(
            (misfits or draft.sites)[0].place,
            "the coordinates look like degrees, but these are not on the globe"
            if misfits
            else "x and y may be degrees, or distances on a plane, and fibre lengths depend on which",
            "Set read.coordinates=degrees or read.coordinates=plane.",
            "x",
        )
    return "plane"


def _forget_placeholders(draft: Draft) -> None:
    """Tools write 0, 0 for a position that they do not know."""
    origin = Site("", lon=0.0, lat=0.0, x=0.0, y=0.0)
    away = [(entry, distance_km(entry.site, origin)) for entry in draft.sites if has_position(entry.site)]
    nearest = min((km for _, km in away if km), default=None)
    for entry, km in away:
        if km == 0 and (nearest is None or (entry.site.lon is not None and nearest > 2000)):
            entry.site = replace(entry.site, lon=None, lat=None, x=None, y=None)
            draft.note("A position of 0, 0 was read as no position.")


def settle_lengths(draft: Draft) -> None:
    given = {entry.site.id: entry.site for entry in draft.sites}
    _question_stated_lengths(draft, given)
    placement = _place(draft)
    sites = {**given, **placement.placed}
    missing = [fibre for fibre in draft.fibres if fibre.km is None]
    # A position that we made up is worth a length only among mostly real ones.
    guessed = set(placement.placed) if 2 * len(placement.placed) > len(sites) else set()
    if draft.options.default_km or len(missing) < len(draft.fibres):
        guessed |= placement.beside
    derived = []
    for fibre in missing:
        if guessed.isdisjoint((fibre.a, fibre.b)):
            fibre.km = distance_km(sites[fibre.a], sites[fibre.b])
        if fibre.km is not None:
            derived.append(fibre)
    if derived:
        _finish_derived(draft, derived, sites)
    _apply_default(draft, [fibre for fibre in missing if fibre.km is None])


def _place(draft: Draft) -> Placement:
    sites = [entry.site for entry in draft.sites]
    if draft.verbatim or all(map(has_position, sites)) or not any(map(has_position, sites)):
        return Placement({}, frozenset())
    placement = place_among_neighbours(sites, ((fibre.a, fibre.b) for fibre in draft.fibres))
    for entry in draft.sites:
        entry.site = placement.placed.get(entry.site.id, entry.site)
    if placement.placed:
        draft.note(f"Placed among their neighbours, for want of a position: {', '.join(placement.placed)}.")
    return placement


def _detours(fibres: list[FibreEntry], sites: Mapping[str, Site]) -> list[float]:
    """Each stated length, over the straight line between its ends."""
    return [f.km / line for f in fibres if f.km and (line := distance_km(sites[f.a], sites[f.b]))]


def _question_stated_lengths(draft: Draft, sites: Mapping[str, Site]) -> None:
    if zero := [_named(fibre) for fibre in draft.fibres if fibre.km == 0]:
        draft.note(f"The file gives a length of 0, so distance costs nothing there, for: {listed(zero)}.")
    stated = [fibre for fibre in draft.fibres if fibre.km]
    if not stated or "length" not in draft.unit_assumed:
        return
    detour = median(_detours([fibre for fibre in stated if sites[fibre.a].lon is not None], sites) or [1.0])
    typical = median(fibre.km or 0.0 for fibre in stated)
    if typical > _LONGEST_TYPICAL_KM or detour > _LARGEST_DETOUR:
        cause = f"the lengths have no unit, and a typical one, {typical:,.6g}, is too long to be in km"
        draft.complain(stated[0].place, cause, _UNIT_CURE, "km")
    elif detour < 0.9:
        draft.note(
            "Most lengths are shorter than the straight line between their sites. "
            "If they are in miles, set read.length_unit=mi."
        )


def _finish_derived(draft: Draft, fibres: list[FibreEntry], sites: Mapping[str, Site]) -> None:
    scale, how = 1.0, "as great-circle distances"
    flat = {id(fibre) for fibre in fibres if sites[fibre.a].lon is None or sites[fibre.b].lon is None}
    if flat:
        derived = set(map(id, fibres))
        detours = _detours([fibre for fibre in draft.fibres if id(fibre) not in derived], sites)
        scale = median(detours or [(draft.options.unit("length") or KM).factor])
        source = "like the fibres that have a length" if detours else "read.length_unit changes that"
        how = f"as distances on a plane, at {scale:.4g} km to the unit or pixel ({source})"
    draft.note(f"Lengths of {counted(len(fibres), 'fibre')} were taken from the coordinates, {how}.")
    typical = median(fibre.km or 0.0 for fibre in fibres) * scale
    if flat and typical > _LONGEST_TYPICAL_KM and draft.options.length_unit is None:
        cause = f"by x and y a typical fibre is {typical:,.6g} long, which is too long to be in km"
        draft.complain(draft.sites[0].place, cause, _UNIT_CURE, "x")
    local = []
    for fibre in fibres:
        fibre.km = round((fibre.km or 0.0) * (scale if id(fibre) in flat else 1.0), 3)
        if fibre.km == 0:
            fibre.km = _LOCAL_KM
            local.append(_named(fibre))
    if local:
        draft.note(f"Given {_LOCAL_KM:g} km, as both ends have one position: {listed(local)}.")


def _apply_default(draft: Draft, fibres: list[FibreEntry]) -> None:
    default = draft.options.default_km
    for fibre in fibres:
        fibre.km = float(default or 0)
    if fibres and default is None and draft.length_like:
        # A default would throw away what may be the real lengths.
        offers = "; if ".join(
            f"{heading!r} holds them, add {option}" for heading, option in draft.length_like
        )
        cause = "the fibres have no lengths, and their sites have no positions to derive them from"
        # Where the format says that it is a routing metric, a default loses no length.
        last = ", or one for all, such as read.default_km=100" if draft.one_way else ""
        draft.complain(fibres[0].place, cause, f"If {offers}. Otherwise give positions or lengths{last}.")
    elif default is None:
        for fibre in fibres:
            draft.complain(
                fibre.place,
                f"fibre {_named(fibre)} has no length, and its sites have no positions to derive one from",
                "Give the length or the positions, or set a default such as read.default_km=100.",
                "km",
            )
    if fibres and default:
        draft.note(f"Given the default length of {default:g} km: {listed([_named(f) for f in fibres])}.")


def _named(fibre: FibreEntry) -> str:
    return f"{fibre.id} ({fibre.a} - {fibre.b})"
