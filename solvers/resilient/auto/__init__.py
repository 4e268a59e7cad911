"""`method=auto`: searches and bounds side by side, until the gap closes or the limit is reached."""

from solvers.resilient.auto.method import solve

__all__ = ["solve"]
