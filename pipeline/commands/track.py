"""Make a sweep's MLflow runs again from its folder, such as after the tracking server was down.

Runs that are up to date are left alone, so none appears twice.
"""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from pipeline.cli import FAULT


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="a folder that `overlay sweep` wrote")
    parser.add_argument("overrides", nargs="*", metavar="key=value", help="tracking.uri, tracking.experiment")


def run(args: argparse.Namespace) -> int:
    from pipeline.results.folder import claimed, read_manifest
    from pipeline.tracking.dashboard import how_to_open
    from pipeline.tracking.settings import TrackingSettings
    from pipeline.tracking.tracker import Tracker

    settings = TrackingSettings.from_overrides(args.overrides)
    read_manifest(args.folder)
    with (
        claimed(args.folder),
        Tracker(
            args.folder, settings, lambda message: print(f"error: {message}", file=sys.stderr)
        ) as tracker,
    ):
        experiment_id = tracker.finish()
    if experiment_id is None:
        return FAULT
    print(f"The runs of {args.folder} are up to date.")
    print(f"Dashboard: {how_to_open(settings, experiment_id, args.folder)}")
    return 0
