import json
import re
import shlex
import textwrap
from pathlib import Path

import pytest

from pipeline.cases import plan_sweep
from pipeline.problem import problem_named
from solvers.core.method import Options
from solvers.core.result import Status
from solvers.core.runner import SerialRunner
from solvers.layered.verifier import verify
from tests.solvers.layered.tiny import tiny_instance

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
ARCHITECTURE = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append((name, anchor))
    assert broken == []


def test_the_modules_in_the_table_of_papers_exist():
    table = (ROOT / "docs" / "papers.md").read_text(encoding="utf-8")
    modules = re.findall(r"`([\w/]+(?:/|\.py))`", table)
    assert len(modules) > 40
    assert [
        name for name in modules if not ((ROOT / name).exists() or (ROOT / "solvers" / name).exists())
    ] == []


def test_the_example_of_a_new_method_finds_a_design():
    module, instance = {}, tiny_instance(0)
    exec(textwrap.dedent(re.search(r"```python\n(.*?)```", ARCHITECTURE, re.DOTALL)[1]), module)
    result = module["solve"](instance, Options(time_limit=600), SerialRunner())
    assert result.status is Status.FEASIBLE
    assert verify(instance, result.design) == []


@pytest.mark.parametrize(("page", "name"), [("reference.md", "resilient"), ("modular.md", "modular")])
def test_the_example_design_is_valid_for_the_example_instance(page, name):
    text, problem = (ROOT / "docs" / page).read_text(encoding="utf-8"), problem_named(name)
    instance, design = map(json.loads, re.findall(r"```json\n(.*?)```", text, re.DOTALL))
    assert problem.verify(problem.parse_instance(instance), problem.parse_design(design)) == []


@pytest.mark.parametrize("page", ["getting-started.md", "rules.md"])
def test_the_commands_on_the_example_workbook_use_its_rules_and_meet_no_obstacle(page):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    commands = re.findall(r"^overlay (?:solve|sweep) (examples/.*)", text, re.MULTILINE)
    assert commands
    for file, *words in map(shlex.split, commands):
        plan = plan_sweep(ROOT / file, [word for word in words if "=" in word])
        plan.check()
        for case in plan.cases:
            rules = {"existing", "max_utilisation", "unprotected", "use_cost", "free_channels"}
            assert rules <= set(case.instance().rules) and not case.problem.obstacles(case.instance())
