"""The methods for resilient overlay design, by their `method=` name."""

from solvers.core.method import Method

_ROUTER = "solvers.resilient.complete.task:warm_up"
_AUTO = "solvers.resilient.auto.warm_ups"

METHODS = {
    "auto": Method(
        "solvers.resilient.auto.method:solve",
        learns=True,
        warm_up=(f"{_AUTO}:search", f"{_AUTO}:router", f"{_AUTO}:bounds"),
        first_design="solvers.resilient.auto.first_design:first_design",
    ),
    "complete": Method(
        "solvers.resilient.complete:solve",
        "solvers.resilient.complete:CompleteOptions",
        warm_up=_ROUTER,
        refuses=("igp",),
    ),
    "two_step": Method(
        "solvers.resilient.two_step.method:solve", warm_up=_ROUTER, refuses=("free_channels", "stable", "igp")
    ),
    "grasp": Method(
        "solvers.resilient.grasp.method:solve",
        warm_up="solvers.resilient.grasp.task:warm_up",
        refuses=("existing", "max_km", "use_cost", "free_channels", "igp"),
    ),
}
