"""The `overlay` command. Only the module of the command that is called gets imported."""

from __future__ import annotations

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence

from pipeline.commands.arguments import file_and_overrides, flags_as_keys
from solvers.core.errors import Complaint, InputError, cure_of

COMMANDS = {
    "solve": "design one case",
    "sweep": "design a grid of cases on Ray, into Parquet and MLflow",
    "verify": "check a design against its instance",
    "convert": "write the instance that `solve` would build, as JSON or a workbook",
    "report": "write a results folder's report.html again",
    "whatif": "try a design against cuts and growth that it was not built for",
    "track": "make a sweep's MLflow runs again from its folder",
    "dashboard": "open the MLflow dashboard, on this machine only",
}
_WITH_KEYS = ("solve", "sweep", "verify", "convert", "whatif")
FAULT, BAD_INPUT, INTERRUPTED = 1, 2, 130


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib import metadata

        try:
            print(f"overlay-planner {metadata.version('overlay-planner')}")
        except metadata.PackageNotFoundError:
            print("overlay-planner (not installed)")
        parser.exit()


def _parser(prog: str, description: str | None, epilog: str | None = None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog, description=description, epilog=epilog, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    return parser


def _run(arguments: list[str]) -> int:
    listing = "\n".join(f"  {name:<10} {summary}" for name, summary in COMMANDS.items())
    top = _parser(
        "overlay",
        "Find the cheapest IP network that survives any fibre cut, verify it, and prove the gap.",
        f"commands:\n{listing}\n\n`overlay COMMAND --help` says more.",
    )
    top.add_argument("command", choices=COMMANDS, metavar="COMMAND", help="one of the commands below")
    name = top.parse_args(arguments[:1] or ["--help"]).command
    command = importlib.import_module(f"pipeline.commands.{name}")
    parser = _parser(f"overlay {name}", command.__doc__)
    command.add_arguments(parser)
    words = flags_as_keys(arguments[1:], parser) if name in _WITH_KEYS else arguments[1:]
    args = parser.parse_intermixed_args(words, argparse.Namespace(command=[name, *words]))
    try:
        return command.run(args)
    except InputError as error:
        print("\n".join(f"error: {line}" for line in str(error).splitlines()), file=sys.stderr, flush=True)
        if name in _WITH_KEYS and (advice := _advice(error, args)):
            print(advice, file=sys.stderr)
        return BAD_INPUT


def _advice(error: InputError, args: argparse.Namespace) -> str:
    from pipeline.commands.obstacles import Obstacles, followed_through, way_past

    obstacles = Obstacles.of_error(error)
    if obstacles.keys and args.command[0] == "solve":
        obstacles = followed_through(obstacles, *file_and_overrides(args))
    return way_past(obstacles, args.command, str(error))


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a site's name may not fit the terminal
    try:
        return _run(list(sys.argv[1:] if arguments is None else arguments))
    except SystemExit as stop:  # from argparse
        return stop.code if isinstance(stop.code, int) else FAULT
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAULT
    except OSError as fault:
        print(f"error: {Complaint(str(fault), cure_of(fault))}", file=sys.stderr)
        return FAULT


if __name__ == "__main__":
    sys.exit(main())
