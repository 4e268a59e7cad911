"""Serve MLflow's dashboard of the sweeps, to this machine only. Ctrl-C ends it."""

from __future__ import annotations

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("overrides", nargs="*", metavar="key=value", help="tracking.uri, tracking.experiment")
    parser.add_argument("--port", type=int, help="default: 5000, or a free one if that is taken")


def run(args: argparse.Namespace) -> int:
    from pipeline.tracking.dashboard import serve
    from pipeline.tracking.settings import TrackingSettings

    return serve(TrackingSettings.from_overrides(args.overrides), args.port)
