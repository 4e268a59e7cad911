"""Prints constraints that hold each of the product's dependencies at its lower bound."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text())["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["maps"]:
    print(re.sub(r"(\[.*\])?>=([^,]+).*", r"==\2", requirement))
