"""The Hydra configs in `conf/`, as plain values.

Hydra composes each problem's defaults once. A case then only swaps in the options that it has chosen, since
composing takes longer than solving a small case.
"""

from __future__ import annotations

import threading
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from hydra import compose, initialize_config_dir
from hydra.core.global_hydra import GlobalHydra
from omegaconf import OmegaConf

CONF = Path(__file__).resolve().parents[2] / "conf"
# Groups that belong to a whole sweep and to no case. Their keys are typed with a dot: `cluster.address=`.
SETTINGS = ("read", "cluster", "tracking")

_HYDRA_LOCK = threading.Lock()


@dataclass(frozen=True)
class Group:
    folder: str
    default: str

    @property
    def names(self) -> tuple[str, ...]:
        return option_names(self.folder)

    def option(self, name: str) -> Mapping[str, Any]:
        """The keys of an option; none for a name with no file, which only an open group allows."""
        return load_option(self.folder, name) if name in self.names else {}


@dataclass(frozen=True)
class ProblemConfig:
    groups: Mapping[str, Group]
    keys: Mapping[str, Any]
    # Plain keys that always have a column, as the groups do.
    axes: tuple[str, ...]
    # Groups that also take names that have no file, such as the regions of a network.
    open_groups: tuple[str, ...]
    # The keys of a planner's rules, which another problem must refuse.
    rule_keys: tuple[str, ...]


@cache
def option_names(folder: str) -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in (CONF / folder).glob("*.yaml")))


@cache
def load_option(folder: str, name: str) -> Mapping[str, Any]:
    return _plain(OmegaConf.load(CONF / folder / f"{name}.yaml"))


@cache
def problem_config(problem: str) -> ProblemConfig:
    composed = _compose(problem)
    groups = {}
    for path, default in composed.hydra.runtime.choices.items():
        folder = path.partition("@")[0]
        if (name := folder.partition("/")[0]) not in ("hydra", "problem"):
            groups[name] = Group(folder, default)
    plain = OmegaConf.masked_copy(composed, [key for key in composed if key not in ("hydra", *groups)])
    keys = _plain(plain)
    axes, open_groups = keys.pop("axes", ()), keys.pop("open_groups", ())
    rules = keys.pop("rules", {})
    # Hydra lists its choices last first.
    return ProblemConfig(
        dict(reversed(groups.items())), keys | rules, tuple(axes), tuple(open_groups), tuple(rules)
    )


def _compose(problem: str) -> Any:
    with _HYDRA_LOCK:
        # The caller may be a Hydra application itself, and there is only one Hydra in a process.
        shared = GlobalHydra.instance()
        callers, shared.hydra = shared.hydra, None
        try:
            with initialize_config_dir(str(CONF), job_name="overlay", version_base="1.3"):
                return compose("config", [f"problem={problem}"], return_hydra_config=True)
        finally:
            GlobalHydra.instance().hydra = callers


def _plain(config: Any) -> dict[str, Any]:
    values = OmegaConf.to_container(config, resolve=True)
    assert isinstance(values, dict)
    return {str(key): value for key, value in values.items()}
