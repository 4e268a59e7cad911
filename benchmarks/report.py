"""The report's size and speed, and the time for all pairs of cuts. Prints Markdown tables.

    python -m benchmarks.report [DIR ...]

Each DIR is a folder of `overlay solve` or `overlay sweep`. With none, it makes germany50 and a sweep of 1,000
tiny cases under outputs/bench/report, once.
"""

from __future__ import annotations

import argparse
import json
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.browser import headless_browser
from pipeline.case_folder import read_case
from pipeline.report.case import write_case_report

Figure = tuple[str, str]

_OUT = Path("outputs/bench/report")
_DEFAULTS = {
    "germany50": ["solve", "network=germany50", "technologies=coherent", "time_limit=30"],
    "sweep-1000": [
        *("sweep", "network=tiny", "traffic=random", "topology=copy", "method=two_step", "work_limit=0.01"),
        *("dem=low,high", "zq=low,high", f"seed={','.join(map(str, range(250)))}", "tracking=off"),
    ],
}
_MOST_CUTS = 40
_ROUTE_POINTS = (100_000, 1_000_000)
# A task that is queued in a frame's callback runs once that frame is painted.
_PAINTED = "new Promise((done) => requestAnimationFrame(() => setTimeout(() => done(performance.now()))))"
_TIMED_CUT = f"""async (index) => {{
    const picker = document.getElementById("pick-failure"), start = performance.now();
    picker.selectedIndex = index;
    picker.dispatchEvent(new Event("change"));
    return (await {_PAINTED}) - start;
}}"""
_TIMED_CLICK = f"""async (node) => {{
    const start = performance.now();
    node.click();
    return (await {_PAINTED}) - start;
}}"""
_TIMED_WRITE = """import sys, time
from pathlib import Path
from pipeline.case_folder import read_case
case, start = read_case(folder := Path(sys.argv[1])), time.process_time()
from pipeline.report.case import write_case_report
write_case_report(folder, case.problem, case.instance, case.result.design, case.record)
print(time.process_time() - start)"""


def _python(*arguments: object) -> tuple[float, str]:
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, *map(str, arguments)], stdout=subprocess.PIPE, text=True, check=True
    )
    return time.perf_counter() - start, done.stdout


def _overlay(*arguments: object) -> tuple[float, str]:
    return _python("-m", "pipeline.cli", *arguments)


def _opened(browser: Any, folder: Path) -> tuple[Any, list[Figure]]:
    """The last of three fresh pages."""
    report, times, pages = folder.resolve() / "report.html", [], []
    for _ in range(3):
        pages.append(page := browser.new_page(viewport={"width": 1366, "height": 800}))
        page.goto(report.as_uri())
        page.wait_for_selector("[data-ready]")
        times.append(page.evaluate(_PAINTED))
    size = f"{report.stat().st_size / 1e6:.1f} MB"
    return pages[-1], [("report.html", size), ("opens, worst of 3", f"{max(times) / 1000:.2f} s")]


def _case_figures(browser: Any, folder: Path) -> Iterator[Figure]:
    yield (
        "page, maps and workbook written, in CPU time",
        f"{float(_python('-c', _TIMED_WRITE, folder)[1]):.2f} s",
    )
    page, figures = _opened(browser, folder)
    yield from figures
    count = page.locator("#pick-failure option").count()
    if cuts := [page.evaluate(_TIMED_CUT, index) for index in range(1, count, 1 + count // _MOST_CUTS)]:
        yield "shows a cut, median and worst", f"{median(cuts):.0f} ms, {max(cuts):.0f} ms"


def _route_figures(browser: Any, folder: Path) -> Iterator[Figure]:
    """The same case with a winding route for each fibre."""
    case, rng = read_case(folder), random.Random(0)
    places = {site.id: complex(site.lon, site.lat) for site in case.instance.sites if site.lon is not None}

    def winding(fibre: Any, count: int) -> Any:
        if not places.keys() >= {fibre.a, fibre.b}:
            return fibre
        a, b, walk = places[fibre.a], places[fibre.b], [0j]
        for _ in range(count):
            walk.append(walk[-1] + complex(rng.gauss(), rng.gauss()) * abs(b - a) / count**0.5 / 8)
        route = (a + step + (b - a - walk[-1]) * at / count for at, step in enumerate(walk))
        return replace(fibre, geometry=tuple((round(p.real, 6), round(p.imag, 6)) for p in route))

    for points in _ROUTE_POINTS:
        fibres = tuple(winding(fibre, points // len(case.instance.fibres)) for fibre in case.instance.fibres)
        with tempfile.TemporaryDirectory() as name:
            start, instance = time.process_time(), replace(case.instance, fibres=fibres)
            write_case_report(Path(name), case.problem, instance, case.result.design, case.record)
            yield f"routes of {points:,} points: written, in CPU time", f"{time.process_time() - start:.1f} s"
            yield from ((f"routes of {points:,} points: {a}", b) for a, b in _opened(browser, Path(name))[1])


def _pair_figures(folder: Path) -> Iterator[Figure]:
    seconds, text = _overlay("whatif", folder / "instance.json", folder / "design.json", "--pairs", "--json")
    answer = json.loads(text)
    trials, headroom = answer["trials"], answer["headroom"]
    yield f"all {len(trials):,} pairs of cuts, with the headroom", f"{seconds:.0f} s"
    for verdict, count in Counter(trial["verdict"] for trial in trials).most_common():
        yield f"pairs: {verdict.replace('_', ' ')}", f"{count:,}"
    if lost := sum(trial["lost"] for trial in trials):
        yield "share of the loss that is proven", f"{sum(t['lost_at_least'] for t in trials) / lost:.1%}"
    yield "headroom: fits up to, proven to fail from", f"{headroom['fits_up_to']}, {headroom['fails_from']}"


def _sweep_figures(browser: Any, folder: Path) -> Iterator[Figure]:
    yield "`overlay report`, with every case's page", f"{_overlay('report', folder)[0]:.1f} s"
    page, figures = _opened(browser, folder)
    yield from figures
    heading = page.get_by_role("region", name="All cases").get_by_role("button", name="Cost")
    yield "sorts all cases by cost", f"{heading.evaluate(_TIMED_CLICK):.0f} ms"
    start = time.perf_counter()
    page.locator("a.cost").first.click()
    page.wait_for_selector("#case[data-ready]")
    yield "opens a case", f"{time.perf_counter() - start:.2f} s"


def _take_picture(folder: Path, cut: str) -> None:
    with headless_browser() as browser:
        page, _ = _opened(browser, folder)
        page.select_option("#pick-failure", cut)
        box = page.locator(".explorer").bounding_box()
        clip = {"x": 0, "y": 0, "width": 1366, "height": box["y"] + box["height"] + 12}
        page.screenshot(path="docs/images/report.png", full_page=True, clip=clip)


def _default_folders() -> Iterator[Path]:
    for name, command in _DEFAULTS.items():
        if not (_OUT / name / "report.html").exists():
            _overlay(*command, "--out", _OUT / name)
        yield _OUT / name


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folders", nargs="*", type=Path, metavar="DIR")
    parser.add_argument("--no-pairs", action="store_true", help="leave out `overlay whatif --pairs`")
    parser.add_argument(
        "--picture", metavar="CUT", help="only take the README's picture of DIR, with this cut or ''"
    )
    args = parser.parse_args()
    if args.picture is not None:
        _take_picture(args.folders[0], args.picture)
        return
    for folder in args.folders or _default_folders():
        swept = (folder / "results.parquet").exists()
        # Pairs of failures that are pairs themselves would be too many.
        plain = not swept and "protect" not in read_case(folder).record["axes"]
        with headless_browser() as browser:
            figures = list((_sweep_figures if swept else _case_figures)(browser, folder))
            if plain and read_case(folder).problem.name == "resilient":
                figures += _route_figures(browser, folder)
        if plain and not args.no_pairs:
            figures += _pair_figures(folder)
        print(
            f"\n| {folder.name} | |\n| --- | --- |",
            *(f"| {a} | {b} |" for a, b in figures),
            sep="\n",
            flush=True,
        )


if __name__ == "__main__":
    main()
