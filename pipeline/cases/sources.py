"""Loads what cases are built from: a file, or a network that comes with the product."""

from __future__ import annotations

import hashlib
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from pipeline.cases.case import digest
from pipeline.cases.own_outputs import refuse_output
from pipeline.config.tree import load_option, option_names
from pipeline.network import Network
from pipeline.problem import PROBLEM_NAMES, Problem, Source, problem_named, problem_of_format
from pipeline.readers import (
    SNDLIB_NAMES,
    ReadOptions,
    native_document,
    read_demands,
    read_network,
    sndlib_network,
)
from pipeline.stated_fields import spelled
from pipeline.traffic_totals import change
from solvers.core.errors import Complaint, InputError

# A file, or what the Python API has in its place: a network, or a problem and an instance of it.
Given = Path | Network | tuple[Problem[Any, Any], Any]


def read_file(path: Path, reading: ReadOptions) -> Network | tuple[Problem[Any, Any], Any]:
    """A network; or a problem and its instance, if the file is in one of the product's own JSON formats."""
    refuse_output(path)
    if (document := native_document(path, reading)) is None:
        return read_network(path, reading)
    refuse_output(path, document.get("format"))
    try:
        if "format" not in document:
            raise InputError(Complaint("'format' is missing", 'Add "format": "overlay-instance/1".'))
        problem = problem_of_format(document["format"])
        return problem, problem.parse_instance(document)
    except InputError as error:
        raise error.in_file(path) from None


def instance_source(problem: Problem[Any, Any], owner: Problem[Any, Any], instance: Any, file: str) -> Source:
    """An instance of `owner` as the source of cases of `problem`."""
    network = owner.network_of(instance)
    if problem is owner:
        return Source(instance.name, digest(owner.content(instance)), network, instance, file)
    if network is None:
        cause = f"holds a {owner.name} instance, which problem={problem.name} cannot start from"
        raise InputError(Complaint(cause, "Leave problem= out.", file=file))
    return network_source(network, file)


def network_source(network: Network, file: str = "", built_in: bool = False) -> Source:
    content = hashlib.sha256(spelled(replace(network, notes=())).encode())
    if network.book and file:  # a problem may find tables of its own there
        path = Path(file)
        for part in sorted(filter(Path.is_file, path.glob("*.[cCtT]??"))) if path.is_dir() else [path]:
            content.update(part.read_bytes())
    return Source(network.name, content.hexdigest(), network, None, file, built_in)


def with_demands(source: Source, problem: Problem[Any, Any], file: str, reading: ReadOptions) -> Source:
    """`demands=FILE`: the source with that file's traffic in place of its own."""
    if source.network is None or (source.instance is not None and problem.name != PROBLEM_NAMES[0]):
        cause = f"cannot be changed on a finished {problem.name} instance"
        raise InputError(Complaint(cause, "Edit the file, or start from a network.", "demands"))
    network = read_demands(Path(os.path.expanduser(file)), source.network, reading)
    if source.network.demands:
        note = f"{Path(file).name} replaces the traffic: {change(source.network.demands, network.demands)}."
        network = replace(network, notes=(*network.notes, note))
    return network_source(network, source.file)


def built_in_names() -> list[str]:
    return sorted({*option_names("network"), *SNDLIB_NAMES})


def built_in_source(name: str, reading: ReadOptions) -> Source:
    """A file in `conf/network/` holds a small network itself or names one; any SNDlib name needs no file."""
    described = load_option("network", name) if name in option_names("network") else {"sndlib": name}
    if "sndlib" in described:
        return network_source(sndlib_network(described["sndlib"], reading), built_in=True)
    problem = problem_named("resilient")
    blank = {"format": problem.instance_format, "name": name, "candidates": [], "technologies": []}
    network = problem.network_of(problem.parse_instance({**blank, **described}))
    assert network
    return network_source(replace(network, zq=None), built_in=True)
