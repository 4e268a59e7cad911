"""The methods for layered network design, by their `method=` name."""

from solvers.core.method import Method

METHODS = {
    "auto": Method(
        "solvers.layered.auto.method:solve",
        learns=True,
        warm_up=("solvers.layered.auto.warm_ups:search", "solvers.layered.auto.warm_ups:topology"),
    ),
    "nff": Method("solvers.layered.nff.method:solve", "solvers.layered.nff.method:NffOptions"),
    "eff": Method("solvers.layered.nff.method:solve_explicit", "solvers.layered.nff.method:NffOptions"),
    "benders": Method(
        "solvers.layered.benders.method:solve", "solvers.layered.benders.options:BendersOptions"
    ),
}
