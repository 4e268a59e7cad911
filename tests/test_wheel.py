"""`.ci/check-install` installs and runs the wheel. These are its quick checks."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

from hatch_build import Renaming

ROOT = Path(__file__).parents[1]
PROGRAM = """
import sys
import overlay_planner.solvers.core.process_worker
assert "hydra" not in sys.modules, "a worker loads the whole API"
import overlay_planner as op
assert op.__file__.startswith(sys.argv[1])
assert isinstance(op.load(network="tiny"), op.Instance)
assert op.verify(op.load(sys.argv[2] + "/instance.json"), op.Design(0, (), {}, {}))
assert not {"pipeline", "solvers"} & sys.modules.keys()
"""


def built(folder, version):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(folder), versions=[version])
    return zipfile.ZipFile(wheel)


def read(wheel, ending):
    return next(wheel.read(name).decode() for name in wheel.namelist() if name.endswith(ending))


def test_the_wheel_claims_one_name_and_works_beside_a_users_own_modules(tmp_path):
    with built(tmp_path, "standard") as wheel:
        wheel.extractall(tmp_path / "site")
        assert "overlay = overlay_planner.pipeline.cli:main" in read(wheel, "entry_points.txt")
    assert [path.name for path in (tmp_path / "site").iterdir() if not path.suffix] == ["overlay_planner"]
    (tmp_path / "pipeline.py").write_text(PROGRAM)
    (tmp_path / "solvers.py").write_text("raise SystemExit('a file of the user')")
    command = [sys.executable, "pipeline.py", tmp_path / "site", ROOT / "tests/release/0.1.0/resilient"]
    subprocess.run(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path / "site")}, check=True)


def test_an_editable_install_runs_the_checkout(tmp_path):
    with built(tmp_path, "editable") as wheel:
        assert read(wheel, ".pth").strip() == str(ROOT)
        assert "overlay = pipeline.cli:main" in read(wheel, "entry_points.txt")


@pytest.mark.parametrize(
    "line",
    [
        "from @solvers.core import hub",
        "if True:\n    from @pipeline import cli",
        "import @solvers.core.hub as hub",
        "name = '@pipeline.cli:main'",
        'name = f"@solvers.{problem}."',
        'name = "@solvers." + problem',
        'file = "solvers.py"; words = "one of the solvers. The pipeline."',
        '"""See `pipeline.cli`."""',
    ],
)
def test_only_the_names_of_modules_are_rewritten(line):
    assert Renaming(ROOT).rewritten(line.replace("@", ""), "x.py") == line.replace("@", "overlay_planner.")


@pytest.mark.parametrize(
    "line", ["import solvers.core.hub", "import_module('pipeline')", "command = 'python -m pipeline.cli'"]
)
def test_a_name_that_cannot_be_rewritten_fails_the_build(line):
    with pytest.raises(ValueError, match=r"x.py, lines \[2\]"):
        Renaming(ROOT).rewritten(f"\n{line}", "x.py")
