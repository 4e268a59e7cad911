"""The methods for layered network design, by their `method=` name."""

from solvers.core.method import Method

METHODS = {
    "auto": Method(
        "solvers.layered.auto:solve", learns=True, warm_up="solvers.layered.auto.search.warm_up:warm_up"
    ),
    "nff": Method("solvers.layered.nff:solve", "solvers.layered.nff:NffOptions"),
    "benders": Method("solvers.layered.benders:solve", "solvers.layered.benders:BendersOptions"),
}
