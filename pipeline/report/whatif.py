"""What `overlay whatif` prints."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Column, Table

from pipeline.readers.text.units import Unit
from pipeline.report.words import amount, counted, percent
from solvers.resilient.whatif.findings import Finding, Findings, Headroom, Verdict

WHATIF_FORMAT = "overlay-whatif/1"

VERDICTS = {
    Verdict.FITS: "fits",
    Verdict.PROVEN_NOT_TO_FIT: "proven not to fit",
    Verdict.NO_ROUTING_FOUND: "no routing found",
}


def whatif_document(findings: Findings, traffic: float) -> dict[str, Any]:
    headroom = findings.headroom
    return {
        "format": WHATIF_FORMAT,
        "traffic": traffic,
        "untried": findings.untried,
        "headroom": headroom
        and {
            "fits_up_to": headroom.fits_up_to,
            "fails_from": headroom.proof and headroom.proof.trial.growth,
            "limit": headroom.limit and _entry(headroom.limit),
            "proof": headroom.proof and _entry(headroom.proof),
        },
        "trials": [_entry(finding) for finding in findings.trials],
    }


def print_findings(findings: Findings, traffic: float, top: int, unit: Unit, routing: str) -> None:
    console = Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = 200  # one line for each trial, for grep
    trials = ranked(findings, routing)
    if trials:
        growth = trials[0].trial.growth
        grown = "" if growth == 1 else f", {growth:g} times the instance's"
        console.print(f"Traffic: {amount(traffic / unit.factor)} {unit.name}{grown}.")
        for each in trials[top:]:
            if not (each.trial.cuts or each.trial.sites):
                console.print(f"With nothing cut: {verdict_words(each)}; {each.reason}.")
        console.print(_table(trials[:top], traffic, unit, routing))
    for line in [*_remarks(findings, top, unit, routing), *headroom_lines(findings.headroom)]:
        console.print(line)


def verdict_words(finding: Finding) -> str:
    return (
        "the rest fits" if finding.excused and finding.verdict is Verdict.FITS else VERDICTS[finding.verdict]
    )


def _entry(finding: Finding) -> dict[str, Any]:
    rest = {key: value for key, value in vars(finding).items() if key != "trial" and value != {}}
    return {**vars(finding.trial), **rest}


def ranked(findings: Findings, routing: str) -> Sequence[Finding]:
    """On shortest paths `lost` only adds up the overloads, so what is proven lost says more."""
    if routing != "igp":
        return findings.trials
    return sorted(findings.trials, key=lambda each: (each.verdict is Verdict.FITS, -each.lost_at_least))


def loss_words(unit: str, routing: str) -> str:
    if routing == "igp":
        return f"Lost at least is the traffic with no route plus the largest overload, in {unit}."
    return f"Lost is by the best routing found, in {unit}. At least is proven for any routing."


def _table(trials: Sequence[Finding], traffic: float, unit: Unit, routing: str) -> Table:
    names = ("Lost at least", "Share") if routing == "igp" else ("Lost", "Share", "At least")
    figures = [Column(name, justify="right", no_wrap=True) for name in names]
    words = [Column(name, overflow="fold") for name in ("Failure", "Verdict", "Why")]
    table = Table(*words[:2], *figures, words[2], box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for each in trials:
        lost = each.lost_at_least if routing == "igp" else each.lost
        share = percent(lost / traffic if traffic else 0.0)
        cells = amount(lost / unit.factor), share, amount(each.lost_at_least / unit.factor)
        table.add_row(each.trial.name, verdict_words(each), *cells[: len(names)], each.reason)
    return table


def _remarks(findings: Findings, top: int, unit: Unit, routing: str) -> list[str]:
    trials, lines = findings.trials, []
    if len(trials) != 1:
        verdicts = Counter(each.verdict for each in trials)
        counts = ", ".join(f"{words} {verdicts[verdict]:,}" for verdict, words in VERDICTS.items())
        more = f" The worst {top} are shown; --top and --json give more." if len(trials) > top else ""
        lines.append(f"{counted(len(trials), 'trial')}: {counts}.{more}")
    else:
        (only,) = trials
        moved = "" if routing == "igp" else f" Tunnels moved: {len(only.tunnels)}."
        lines.append(f"Links down: {', '.join(only.links_down) or 'none'}.{moved}")
    if findings.untried:
        lines.append(f"Interrupted, with {counted(findings.untried, 'trial')} left untried.")
    if any(each.lost for each in trials):
        lines.append(loss_words(unit.name, routing))
    if any(each.excused for each in trials):
        lines.append(
            "Best effort, traffic of a router that is down, and what is excused as severed count as lost."
        )
    return lines


def headroom_lines(headroom: Headroom | None) -> list[str]:
    if headroom is None:
        return []
    fits, limit, proof = headroom.fits_up_to, headroom.limit, headroom.proof
    if limit is None:
        return [f"Headroom: no limit was found. Traffic fits at {fits:,.0f} times the instance's."]
    if fits == 0:
        lines = ["Headroom: none. Even a thousandth of the traffic does not fit."]
    elif fits < 1:
        lines = [f"Headroom: none. Only {fits:.1%} of the instance's traffic was found to fit."]
    elif fits == 1:
        lines = ["Headroom: none. The instance's traffic fits, but no routing was found for 0.1% more."]
    else:
        growth = f"{'' if proof == limit else 'at least '}{fits - 1:.1%}"
        lines = [f"Headroom: the instance's traffic can grow by {growth} (a factor of {fits:.3f})."]
    for each in [limit] if proof in (None, limit) else [limit, proof]:
        assert each
        trial = each.trial
        lines.append(f"At {trial.growth:.3f} ({trial.name}): {VERDICTS[each.verdict]}; {each.reason}.")
    return lines
