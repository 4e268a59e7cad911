"""From a file and overrides to cases."""

from pipeline.cases.case import Case
from pipeline.cases.plan import Plan, plan_case, plan_sweep

__all__ = ["Case", "Plan", "plan_case", "plan_sweep"]
