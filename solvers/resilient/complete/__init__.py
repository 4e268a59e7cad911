"""`method=complete`: the whole problem as one MILP (section 5.3 of Parodi's thesis)."""

from solvers.resilient.complete.method import CompleteOptions, solve
from solvers.resilient.complete.task import ExactAnswer, exact_task, model_size

__all__ = ["CompleteOptions", "ExactAnswer", "exact_task", "model_size", "solve"]
