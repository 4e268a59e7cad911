"""Loads what cases are built from: a file, or a network that comes with the product."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from pipeline.cases.case import digest
from pipeline.config.tree import load_option, option_names
from pipeline.documents import load_document, read_bytes
from pipeline.network import Network
from pipeline.problem import Problem, Source, problem_named, problem_of_format
from solvers.core.errors import Complaint, InputError

# What a sweep or a solve may be given in place of a file.
Given = Path | Network | tuple[Problem[Any, Any], Any]


def reading_options() -> type:
    from pipeline.readers import ReadOptions

    return ReadOptions


def native_instance(path: Path) -> tuple[Problem[Any, Any], Any] | None:
    """The problem and the instance, if the file is in one of the product's own JSON formats."""
    if path.is_dir() or (path.exists() and not _looks_like_json(path)):
        return None
    document = load_document(path)
    if "format" not in document and not {"sites", "fibres"} & document.keys():
        return None
    try:
        if "format" not in document:
            raise InputError(Complaint("'format' is missing", 'Add "format": "overlay-instance/1".'))
        problem = problem_of_format(document["format"])
        return problem, problem.parse_instance(document)
    except InputError as error:
        raise error.in_file(path) from None


def _looks_like_json(path: Path) -> bool:
    if path.suffix.lower() == ".json":
        return True
    return read_bytes(path)[:200].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")


def instance_source(problem: Problem[Any, Any], owner: Problem[Any, Any], instance: Any, file: str) -> Source:
    """An instance of `owner` as the source of cases of `problem`."""
    network = owner.network_of(instance)
    if problem is owner:
        return Source(instance.name, digest(owner.instance_document(instance)), network, instance, file)
    if network is None:
        cause = f"holds a {owner.name} instance, which problem={problem.name} cannot start from"
        raise InputError(Complaint(cause, "Leave problem= out.", file=file))
    return network_source(network, file)


def network_source(network: Network, file: str = "", built_in: bool = False) -> Source:
    content = hashlib.sha256(ascii(replace(network, notes=())).encode()).hexdigest()
    return Source(network.name, content, network, None, file, built_in)


def file_source(problem: Problem[Any, Any], path: Path, options: Mapping[str, Any]) -> Source:
    from pipeline.readers import read_network

    try:
        if (instance := problem.read_instance(path)) is not None:
            return instance_source(problem, problem, instance, str(path))
        return network_source(read_network(path, reading_options()(**options)), str(path))
    except InputError as error:
        raise error.in_file(path) from None


def built_in_names() -> tuple[str, ...]:
    from pipeline.readers.topohub import sndlib_names

    return tuple(sorted({*option_names("network"), *sndlib_names()}))


def built_in_source(name: str) -> Source:
    """A file in `conf/network/` holds a small network itself or names one; any SNDlib name needs no file."""
    described = load_option("network", name) if name in option_names("network") else {"sndlib": name}
    if "sndlib" in described:
        from pipeline.readers.topohub import load_sndlib

        return network_source(load_sndlib(described["sndlib"]), built_in=True)
    problem = problem_named("resilient")
    blank = {"format": problem.instance_format, "name": name, "candidates": [], "technologies": []}
    network = problem.network_of(problem.parse_instance({**blank, **described}))
    assert network
    return network_source(replace(network, zq=None), built_in=True)
