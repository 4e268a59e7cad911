import json
import subprocess
import sys

import pytest

from pipeline.cli import COMMANDS, main
from tests.pipeline.triangle import INSTANCE


def test_help_loads_no_heavy_library():
    program = (
        "import sys; from pipeline.cli import COMMANDS, main;"
        "codes = [main(['--help']), main(['--version']), *(main([name, '--help']) for name in COMMANDS)];"
        "heavy = {'ray', 'mlflow', 'pyomo', 'numba', 'numpy', 'hydra', 'pyarrow'} & set(sys.modules);"
        "assert not any(codes) and not heavy, (codes, heavy)"
    )
    ran = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
    assert "overlay-planner " in ran.stdout and all(
        f"usage: overlay {name}" in ran.stdout for name in COMMANDS
    )


@pytest.mark.parametrize(
    "arguments", [["solv"], ["verify"], ["solve", "--outt", "x"], ["solve", "dem=low,", "high"]]
)
def test_a_wrong_command_line_exits_2(arguments):
    assert main(arguments) == 2


@pytest.mark.parametrize("command", ["solve", "sweep"])
@pytest.mark.parametrize(
    ("content", "said"),
    [
        (None, "no such file"),
        (json.dumps(INSTANCE)[:200], "line 1, column"),
        (json.dumps(INSTANCE).replace('"km": 100', '"km": NaN'), "fibres[0] (F0).km"),
        (json.dumps({**INSTANCE, "format": "other/1"}), "no instance format"),
        ("", ""),
    ],
    ids=["missing", "cut short", "nan", "format", "empty"],
)
def test_a_bad_file_exits_2_before_anything_is_written(tmp_path, capsys, command, content, said):
    path = tmp_path / "in.json"
    if content is not None:
        path.write_text(content)
    assert main([command, str(path), "--out", str(tmp_path / "out")]) == 2
    error = capsys.readouterr().err
    assert str(path) in error and said in error
    assert not (tmp_path / "out").exists()
