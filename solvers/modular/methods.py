"""The methods for modular design, by their `method=` name."""

from solvers.core.method import Method

METHODS = {
    "auto": Method(
        "solvers.modular.auto.method:solve",
        learns=True,
        warm_up=("solvers.modular.auto.warm_ups:annealing", "solvers.modular.auto.warm_ups:sizing"),
    ),
    "arc": Method("solvers.modular.arc:solve"),
    "benders": Method(
        "solvers.modular.benders.method:solve", "solvers.modular.benders.options:BendersOptions"
    ),
    "top_down": Method("solvers.modular.top_down:solve"),
}
