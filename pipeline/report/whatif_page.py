"""The page of `overlay whatif`. It reports trials, and so claims no cost and no verified design."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from heapq import nlargest
from pathlib import Path

from pipeline.case_folder import REPORT_FILE, RESULT_FILE
from pipeline.report.case import case_page
from pipeline.report.layout import lay_out
from pipeline.report.page import packed_case, unpack
from pipeline.report.stress import MOST_HARM_ROWS, places
from pipeline.report.view import FailureView, Table, View, tabulated
from pipeline.report.whatif import VERDICTS, headroom_lines, loss_words, ranked, verdict_words
from pipeline.report.words import amount, ceiling_words, counted
from pipeline.writers.spreadsheet import write_whole
from solvers.core.errors import Complaint, InputError
from solvers.resilient.instance import TOLERANCE
from solvers.resilient.whatif.findings import Finding, Findings, Verdict

_TRIAL = "trial"
_ROUTINGS = {
    "igp": "The routers follow shortest paths, and split traffic evenly among equal ones (routing=igp).",
    "stable": "Only the tunnels that a failure breaks may move (routing=stable).",
    "free": "A controller may move any tunnel in each failure (routing=free).",
}


def claim_page(folder: Path) -> Path:
    """Only the page of an earlier what-if is replaced."""
    page = folder / REPORT_FILE
    earlier = packed_case(page)
    is_trial = earlier is not None and unpack(earlier).get("status") == _TRIAL
    if (page.exists() and not is_trial) or any(
        (folder / name).exists() for name in (RESULT_FILE, "sweep.json")
    ):
        cause = "it holds a result or a report that is no what-if"
        raise InputError(Complaint(cause, "Give --out another folder.", file=str(folder)))
    return page


def write_whatif_page(
    page: Path,
    view: View,
    findings: Findings,
    subject: str,
    routing: str,
    factor: float,
    notes: Sequence[str],
) -> None:
    """`subject` says what was tried. The view's unit of traffic is `factor` Mbit/s."""
    trials, headroom = ranked(findings, routing), findings.headroom
    verdicts = Counter(each.verdict for each in trials)
    counts = ", ".join(f"{words} {verdicts[kind]:,}" for kind, words in VERDICTS.items() if verdicts[kind])
    tally = f"{counted(len(trials), 'trial')}: {counts}."
    growth = trials[0].trial.growth if trials else 1.0
    figures = [("Trials", f"{len(trials):,}"), ("Fit", f"{verdicts[Verdict.FITS]:,}")]
    if headroom and headroom.limit:
        figures.append(
            ("Growth left", f"{headroom.fits_up_to - 1:.1%}" if headroom.fits_up_to > 1 else "none")
        )
    traffic = f"{amount(sum(demand.traffic for demand in view.demands))} {view.traffic_unit}"
    highlights = {"Traffic": traffic + ("" if growth == 1 else f", {growth:g} times the file's")}
    if view.ceilings != (1, 1):
        highlights["Ceiling"] = ceiling_words(view.ceilings)
    for each in trials:
        if not (each.trial.cuts or each.trial.sites):
            highlights["Nothing cut"] = f"{verdict_words(each)}; {each.reason}"
    if trials and trials[0].verdict is not Verdict.FITS:
        highlights["Worst"] = f"{trials[0].trial.name}: {trials[0].reason}"
    if lines := headroom_lines(headroom):
        highlights["Headroom"] = " ".join(lines).removeprefix("Headroom: ")
    # Tunnels that find no room are left out, so only shortest paths overload a link.
    tables = [_trials(view, trials, routing, factor), *([_overloads(view)] if routing == "igp" else [])]
    view = replace(view, highlights=highlights, tables=[*tables, *view.tables])
    untried = f" It was interrupted, with {findings.untried:,} untried." if findings.untried else ""
    summary = {
        "status": _TRIAL,
        "statusWords": "What if",
        "figures": figures,
        "verdict": f"This tries {subject}, with nothing bought. {tally}{untried}",
        "promise": _ROUTINGS[routing],
        "highlightsTitle": "What was found",
        "notes": notes,
        "openingFailure": view.failures[0].id if len(view.failures) == len(trials) == 1 else None,
        **{"reliesOn": "", "reason": "", "axes": [], "course": []},
    }
    write_whole(page, case_page(view, lay_out(view.sites, view.fibres), summary))


def _trials(view: View, trials: Sequence[Finding], routing: str, factor: float) -> Table:
    where, igp = places(view), routing == "igp"
    more = f" These are the worst {MOST_HARM_ROWS:,}." if len(trials) > MOST_HARM_ROWS else ""
    return tabulated(
        "Trials",
        ("Failure", "Where", "Verdict", "Lost", "Lost at least" if igp else "At least", "Why"),
        [
            (
                *(each.trial.name, where.get(each.trial.name, "nothing cut"), verdict_words(each)),
                *(each.lost / factor, each.lost_at_least / factor, each.reason),
            )
            for each in trials[:MOST_HARM_ROWS]
        ],
        without=["Lost"] if igp else [],
        note=loss_words(view.traffic_unit, routing) + more,
        picks={"Failure": "failure"},
    )


def _overloads(view: View) -> Table:
    links = {link.id: link for link in view.layers[0].links}
    states = [(FailureView("nominal", ()), view.ceilings[0]), *((f, view.ceilings[1]) for f in view.failures)]
    rows = [
        (failure.id, name, link.a, link.b, link.capacity, load, 100 * load / link.capacity)
        for failure, ceiling in states
        for name, link in links.items()
        if link.capacity and name not in failure.down
        if (load := failure.loads.get(name, link.load or 0.0)) > ceiling * link.capacity * (1 + TOLERANCE)
    ]
    more = f" These are the worst {MOST_HARM_ROWS:,} of {len(rows):,}." if len(rows) > MOST_HARM_ROWS else ""
    return Table(
        "Which failure overloads what",
        ("Failure", "Link", "From", "To", "Capacity", "Load", "Use (%)"),
        nlargest(MOST_HARM_ROWS, rows, key=lambda row: row[-1]),
        f"Each link that passes {ceiling_words(view.ceilings)}. Loads are in {view.traffic_unit}.{more}",
        picks={"Failure": "failure", "Link": "link"},
    )
