"""Checks a design against its instance, from scratch. It shares no logic with any method."""

from solvers.resilient.verifier.links import BuiltLink, built_links
from solvers.resilient.verifier.routes import Hop, Routes
from solvers.resilient.verifier.scenarios import ScenarioState, scenario_states, verify

__all__ = ["BuiltLink", "Hop", "Routes", "ScenarioState", "built_links", "scenario_states", "verify"]
