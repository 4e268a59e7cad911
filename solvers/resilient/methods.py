"""The methods for resilient overlay design, by their `method=` name."""

from solvers.core.method import Method

_ROUTER = "solvers.resilient.complete.task:warm_up"
_GRASP = "solvers.resilient.grasp.task:warm_up"
_SEARCH, _CHECKS, _BOUNDS, _STABLE = (
    f"solvers.resilient.auto.warm_ups:{part}" for part in ("search", "router", "bounds", "stable")
)

METHODS = {
    "auto": Method(
        "solvers.resilient.auto.method:solve",
        "solvers.resilient.auto.options:AutoOptions",
        learns=True,
        warm_up=(_SEARCH, _CHECKS, _BOUNDS),
        warm_up_under={
            "stable": (_SEARCH, _CHECKS, _BOUNDS, _STABLE),
            "igp": ("solvers.resilient.igp.job:warm_up", _BOUNDS),
        },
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
        warm_up=_GRASP,
        warm_up_under={"stable": (_GRASP, _STABLE)},
        refuses=("existing", "max_km", "use_cost", "free_channels", "igp"),
    ),
}
