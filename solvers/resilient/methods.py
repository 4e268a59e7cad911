"""The methods for resilient overlay design, by their `method=` name."""

from solvers.core.method import Method

METHODS = {
    "auto": Method(
        "solvers.resilient.auto:solve", learns=True, warm_up="solvers.resilient.auto.tasks:warm_up"
    ),
    "complete": Method("solvers.resilient.complete:solve", "solvers.resilient.complete:CompleteOptions"),
    "two_step": Method("solvers.resilient.two_step:solve"),
    "grasp": Method("solvers.resilient.grasp:solve", warm_up="solvers.resilient.grasp.task:warm_up"),
}
