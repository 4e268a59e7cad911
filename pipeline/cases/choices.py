"""Makes and names the cases of one choice of options on one source."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from typing import Any

from pipeline.cases.case import START, Case, Recipe, by_content, digest
from pipeline.cases.earlier import read_earlier, read_start
from pipeline.config.tree import problem_config
from pipeline.config.values import check_limits, field_defaults, field_types, type_of
from pipeline.problem import NONE, Config, Problem, Source
from solvers.core.errors import InputError

_LONGEST_FOLDER_WORDS = 90


class Choices:
    """One option of each group, on one source."""

    def __init__(
        self, problem: Problem[Any, Any], source: Source, typed: dict[str, str], inputs: Config
    ) -> None:
        """`inputs` has the keys that went into the source, such as `demands`."""
        self._problem, self._source, self._inputs = problem, source, inputs
        self.tree = problem_config(problem.name)
        self._usual = {key: group.default for key, group in self.tree.groups.items() if key != "network"}
        self._usual.update(problem.default_choices(source))
        options = self._usual | typed
        self._method = options["method"]
        self._options_type = problem.methods[self._method].options_type
        self._option_types = field_types(self._options_type)
        self._takes_design = self._option_types.get(START, bool) is not bool
        self._method_types = {**self._option_types, "workers": int | None, "method": str}
        self._keys_of = {key: self.tree.groups[key].option(name) for key, name in options.items()}
        self.defaults = {**options, **field_defaults(self._options_type), **self.tree.keys}
        for keys in self._keys_of.values():
            self.defaults.update(keys)
        self.typed = set(typed).union(*(self._keys_of[key] for key in typed))
        # The keys that name some case.
        self.shown: dict[str, None] = {}
        try:
            self._idle = problem.idle_values(source)
        except InputError as error:
            raise error.in_file(source.file) from None
        # A problem with no rules of its own may still know one of the file's settings, such as `growth`.
        settings = source.network.settings if source.network and not self.tree.rule_keys else {}
        self._stated = {key: value for key, value in settings.items() if key in self.tree.keys}

    def type_of(self, key: str) -> Any:
        if key == START and self._takes_design:  # read once the instance is known
            return Any
        return self._method_types.get(key) or type_of(self.defaults[key])

    def chain(self, values: dict[str, Any], recipes: dict[str, Recipe]) -> Iterator[Case]:
        """One case; or, in a plan over years, one for each year."""
        everything = self.defaults | self._stated | values
        check_limits(everything)
        of_method = {key: everything[key] for key in self._method_types}
        settled, previous = self._settled(everything, {*self.typed, *self._stated, *values}), None
        for of_instance in self._problem.periods(self._source, settled):
            previous = self._case(of_instance, of_method, recipes, previous)
            yield previous

    def _case(
        self, of_instance: Config, of_method: Config, recipes: dict[str, Recipe], previous: Case | None
    ) -> Case:
        changed = [key for key, idle in self._idle.items() if of_instance.get(key) not in (None, idle)]
        # How long a plan is changes none of its years.
        named = [key for key in changed if key != "years"]
        telling = {key: value for key, value in of_instance.items() if key in named or key not in self._idle}
        recipe = self._recipe(telling, of_instance, recipes, previous)
        head = {"problem": self._problem.name, "network": self._source.name, **self._inputs}
        config = {**head, **of_instance, **of_method}
        # A later year goes on from the year before.
        start = config.pop(START) if self._takes_design else None
        if start is not None and not previous:
            config[START] = start if isinstance(start, str) else "design"
            of_method = {**of_method, START: read_start(self._problem, start, recipe.instance())}
        elif start is not None:
            of_method = {**of_method, START: None}
        options = self._options_type(**{key: of_method[key] for key in self._option_types})
        usual = {**self._usual, **self.tree.keys}
        unusual = [
            name
            for name in dict.fromkeys([*self._inputs, *self._usual, *self.tree.axes, *named, "seed"])
            if name != "method" and config.get(name) not in (None, usual.get(name))
        ]
        self.shown.update(dict.fromkeys(unusual))
        words = [self._source.name, self._method, *(f"{name}={config[name]}" for name in unusual)]
        folder = f"{_safe(words)}_{digest([recipe.key, by_content(self._problem, of_method)])[:10]}"
        label = " ".join(words)
        case = Case(recipe, self._method, options, of_method["workers"], {}, config, folder, label, previous)
        return case.with_earlier_start()

    def _recipe(
        self, telling: Config, config: Config, recipes: dict[str, Recipe], previous: Case | None
    ) -> Recipe:
        # A later year's key has that of the year before, and so the content of what the first is built on.
        chain = [previous.recipe.key] if previous else []
        key = digest([self._problem.name, self._source.digest, telling, *chain])
        if key not in recipes:
            recipe = Recipe(key, self._problem, self._source, config)
            if not previous and config.get("existing") not in (None, NONE):
                recipe = recipe.after(read_earlier(self._problem, config["existing"]))
            recipes[key] = recipe
        return recipes[key]

    def _settled(self, everything: dict[str, Any], typed: set[str]) -> dict[str, Any]:
        offered = {k: v for k, v in everything.items() if k == "seed" or k not in self._method_types}
        try:
            kept = dict(self._problem.settle(self._source, offered, typed))
        except InputError as error:
            raise error.in_file(self._source.file) from None
        for group, keys in self._keys_of.items():
            if group not in kept and group != "method":
                for key in keys.keys() - self.tree.keys.keys():
                    kept.pop(key, None)
        return kept


def safe_name(text: str) -> str:
    """A name for a folder, on any system."""
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9_]+", "-", letters).strip("-")[:40] or "network"


def _safe(words: list[str]) -> str:
    return "_".join(map(safe_name, words))[:_LONGEST_FOLDER_WORDS]
