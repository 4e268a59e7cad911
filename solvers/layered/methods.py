"""The methods for layered network design, by their `method=` name."""

from solvers.core.method import Method

METHODS = {
    "auto": Method(
        "solvers.layered.auto.method:solve",
        learns=True,
        warm_up="solvers.layered.auto.search.warm_up:warm_up",
    ),
    "nff": Method("solvers.layered.nff.method:solve", "solvers.layered.nff.method:NffOptions"),
    "eff": Method("solvers.layered.nff.method:solve_explicit", "solvers.layered.nff.method:NffOptions"),
    "benders": Method(
        "solvers.layered.benders.method:solve", "solvers.layered.benders.options:BendersOptions"
    ),
}
