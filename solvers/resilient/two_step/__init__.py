"""`method=two_step`: shortest lightpaths, then a MILP for each scenario (chapter 6 of Parodi's thesis)."""

from solvers.resilient.two_step.method import solve

__all__ = ["solve"]
