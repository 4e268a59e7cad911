"""A problem or a method that cannot honour a planner's rule says so by name, before any solving."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from pipeline.cases.case import Case
from pipeline.config.tree import problem_config
from pipeline.network import Network
from pipeline.problem import PROBLEM_NAMES, Problem
from solvers.core.errors import Complaint
from solvers.resilient.instance import Instance

_RULE_WORDS = {
    "existing": "links in service (existing)",
    "max_utilisation": "a ceiling on utilisation (max_utilisation)",
    "router_failures": "failures of routers or sites (protect, or a risk group's routers)",
    "max_km": "limits on latency or length (max_km, max_latency_ms, max_stretch)",
    "unprotected": "unprotected demands (protected)",
    "use_cost": "the price of using a fibre (use_cost)",
    "free_channels": "limits on a fibre's channels (free_channels)",
    "stable": "routing=stable",
    "igp": "routing=igp",
}
# A file's settings that ask for no rule.
_IDLE_SETTINGS = {"routing": "free", "protect": "fibres", "max_utilisation": 1, "max_utilisation_nominal": 1}
_HARMLESS_SETTINGS = ("horizon", "metrics")


def refused_by_method(case: Case) -> Iterator[Complaint]:
    rules = {*getattr(case.instance(), "rules", ()), *(["existing"] if case.previous else [])}
    able = [name for name, method in case.problem.methods.items() if rules.isdisjoint(method.refuses)]
    for rule in (rule for rule in case.method.refuses if rule in rules):
        cure = f"Use method={' or method='.join(able)}." if able else "Leave the rule out."
        keys = tuple(f"method={name}" for name in able[:1])
        yield Complaint(f"method={case.method_name} cannot honour {_RULE_WORDS[rule]}", cure, keys=keys)


def refused_by_problem(problem: Problem[Any, Any], network: Network | None) -> Iterator[Complaint]:
    """The rules in a file. Only the first problem knows them."""
    if network is None or problem.name == PROBLEM_NAMES[0]:
        return
    tables = {"risk_groups": network.risk_groups, "existing": network.existing}
    rules = {*Instance("", (), network.fibres, (), (), network.demands, **tables).rules}  # type: ignore[arg-type]
    rules |= {"use_cost"} if any(network.yearly_use_cost.values()) else set()
    known = {*problem_config(problem.name).keys, *_HARMLESS_SETTINGS}
    names = [words for rule, words in _RULE_WORDS.items() if rule in rules] + [
        f"{key}={value}"
        for key, value in network.settings.items()
        if key not in known and value not in (_IDLE_SETTINGS.get(key), "none")
    ]
    for name in names:
        cure = f"Use problem={PROBLEM_NAMES[0]}, or take it out of the file."
        yield Complaint(f"problem={problem.name} cannot honour {name}", cure)


def refused_keys(problem: Problem[Any, Any], keys: dict[str, list[Any]]) -> Iterator[Complaint]:
    """The rules that are typed. In a grid of several problems they would else be dropped from some cases."""
    rules = problem_config(PROBLEM_NAMES[0]).rule_keys
    for key in (key for key in keys if key in rules and key not in problem_config(problem.name).keys):
        cure = f"It applies only with problem={PROBLEM_NAMES[0]}: use that, or leave the key out."
        yield Complaint(f"problem={problem.name} cannot honour this rule", cure, key)
