"""A design as the report draws it, whatever the problem. Each problem builds one in its `view.py`.

The report adds the cost, bound, gap, course and diagnosis, and the tables of worst loads and of failures.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from solvers.resilient.instance import Fibre, Site

Cell = str | float | None
# Label -> value, listed in this order when the thing is picked.
Facts = Mapping[str, Cell]


@dataclass(frozen=True)
class Route:
    """A path of fibres (for a link) or of links (for a demand), in order from either end.

    `label` tells the routes of split traffic apart, as in "2 wavelengths (3, 7)" or "40%".
    """

    steps: Sequence[str]
    label: str = ""


@dataclass(frozen=True)
class LinkView:
    """A built link between sites `a` and `b`. Its id is unique over all layers."""

    id: str
    a: str
    b: str
    lightpaths: Sequence[Route]
    capacity: float | None = None
    load: float | None = None  # in the nominal state, in the unit of `capacity`
    facts: Facts = field(default_factory=dict)
    action: str = ""  # "new", "upgraded" or "kept", where the design starts from links in service
    order: str = ""  # what is bought for it, in a few letters: the map shows it beside an `action`
    km: float | None = None  # with it, the page gives each route's length and latency
    # Where routers follow shortest paths: the link's metric, and its routers at `a` and at `b`.
    metric: int | None = None
    routers: tuple[str, str] | None = None


@dataclass(frozen=True)
class LayerView:
    """Links that are drawn together. The map shows one layer at a time, over the fibres."""

    name: str
    links: Sequence[LinkView]
    unit: str = "Mbit/s"
    retired: Sequence[LinkView] = ()  # links in service that the design does without


@dataclass(frozen=True)
class DemandView:
    """Traffic between sites `a` and `b`, with its routes in the nominal state."""

    id: str
    a: str
    b: str
    traffic: float  # in the view's `traffic_unit`; it ranks demands and sums up what a failure moves or loses
    routes: Sequence[Route] = ()
    facts: Facts = field(default_factory=dict)
    protected: bool = True  # if not, every failure drops it, and no failure lists it
    # Where routers follow shortest paths. The page finds its routes in a failure: `moved` has none.
    routers: tuple[str, str] | None = None


@dataclass(frozen=True)
class FailureView:
    """A failure, told by what differs from the nominal state. A single fibre's has the fibre's id."""

    id: str
    fibres: Sequence[str]
    down: Collection[str] = ()  # links that fall altogether
    loads: Mapping[str, float] = field(default_factory=dict)  # by link; those left out keep theirs
    capacities: Mapping[str, float] = field(default_factory=dict)  # what is left of links that fall in part
    moved: Mapping[str, Sequence[Route]] = field(default_factory=dict)  # by demand
    lost: Mapping[str, float] = field(default_factory=dict)  # traffic that goes unserved, by demand
    routers: Mapping[str, str] = field(default_factory=dict)  # those that fail, each with its site
    making_room: Collection[str] = ()  # the demands in `moved` that have lost no link themselves


@dataclass(frozen=True)
class Table:
    """Cells of the columns that `picks` names are ids of a "site", "fibre", "link", "demand" or "failure",
    which the page turns into buttons. `rows` is read only once, and only where the table is shown."""

    title: str  # at most 31 characters, as it names a sheet
    columns: Sequence[str]
    rows: Iterable[Sequence[Cell]]
    note: str = ""
    total: Sequence[Cell] | None = None  # a last row, which sorting leaves in place
    picks: Mapping[str, str] = field(default_factory=dict)


def tabulated(
    title: str,
    columns: Sequence[str],
    rows: Iterable[Sequence[Cell]],
    summed: Collection[str] = (),
    without: Collection[str] = (),
    note: str = "",
    picks: Mapping[str, str] | None = None,
) -> Table:
    """A table with the total of the `summed` columns, and `without` those that would say nothing here."""
    kept = [at for at, column in enumerate(columns) if column not in without]
    cells = [[row[at] for at in kept] for row in rows]
    names = [columns[at] for at in kept]
    sums = [
        sum(cell for row in cells if isinstance(cell := row[at], int | float)) if name in summed else None
        for at, name in enumerate(names)
    ]
    return Table(title, names, cells, note, ["Total", *sums[1:]] if summed else None, picks or {})


@dataclass(frozen=True)
class View:
    """Of a case with no design, it holds the sites, the fibres and the demands, for the diagnosis."""

    name: str
    sites: Sequence[Site]
    fibres: Sequence[Fibre]
    layers: Sequence[LayerView] = ()  # the top one first
    demands: Sequence[DemandView] = ()
    failures: Sequence[FailureView] = ()
    # What the design is verified to do, as a sentence: "It carries all traffic through any one cut."
    promise: str = ""
    site_facts: Mapping[str, Facts] = field(default_factory=dict)  # such as the equipment there
    site_marks: Mapping[str, str] = field(default_factory=dict)  # a legend entry, such as "Grooms traffic"
    fibre_facts: Mapping[str, Facts] = field(default_factory=dict)
    tables: Sequence[Table] = ()  # of the page: the bill of materials first
    sheets: Sequence[Table] = ()  # of the purchase workbook; a table in both needs a list for `rows`
    warnings: Sequence[str] = ()  # what must not be overlooked; they stand in the first lines
    highlights: Mapping[str, str] = field(default_factory=dict)  # what to buy: label -> a few words
    opening_layer: int = 0  # the place in `layers` of the one that the map opens on
    relies_on: str = ""  # what must reroute the traffic for the promise to hold, as a sentence
    traffic_unit: str = "Mbit/s"
    ceilings: tuple[float, float] = (1.0, 1.0)  # the share of a capacity to use: nominal, and in a failure
    leased: Collection[str] = ()  # the fibres whose use is paid for

    @property
    def first_layer(self) -> LayerView | None:
        """The opening layer, or else the next that has links."""
        return next((layer for layer in self.layers[self.opening_layer :] if layer.links), None)
