"""What `overlay whatif` prints."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Column, Table

from pipeline.report.words import amount, counted, percent
from solvers.resilient.whatif.findings import Finding, Findings, Headroom, Verdict

WHATIF_FORMAT = "overlay-whatif/1"

_VERDICTS = {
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


def print_findings(findings: Findings, traffic: float, top: int) -> None:
    console = Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = 200  # one line for each trial, for grep
    trials = findings.trials
    if trials:
        growth = trials[0].trial.growth
        grown = "" if growth == 1 else f", {growth:g} times the instance's"
        console.print(f"Traffic: {amount(traffic)} Mbit/s{grown}.")
        console.print(_table(trials[:top], traffic))
    for line in [*_remarks(findings, top), *_headroom_lines(findings.headroom)]:
        console.print(line)


def _entry(finding: Finding) -> dict[str, Any]:
    rest = {key: value for key, value in vars(finding).items() if key != "trial" and value != {}}
    return {**vars(finding.trial), **rest}


def _table(trials: Sequence[Finding], traffic: float) -> Table:
    figures = [Column(name, justify="right", no_wrap=True) for name in ("Lost", "Share", "At least")]
    words = [Column(name, overflow="fold") for name in ("Failure", "Verdict", "Why")]
    table = Table(*words[:2], *figures, words[2], box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for each in trials:
        verdict = (
            "the rest fits" if each.excused and each.verdict is Verdict.FITS else _VERDICTS[each.verdict]
        )
        share = percent(each.lost / traffic if traffic else 0.0)
        table.add_row(
            each.trial.name, verdict, amount(each.lost), share, amount(each.lost_at_least), each.reason
        )
    return table


def _remarks(findings: Findings, top: int) -> list[str]:
    trials, lines = findings.trials, []
    if len(trials) != 1:
        verdicts = Counter(each.verdict for each in trials)
        counts = ", ".join(f"{words} {verdicts[verdict]:,}" for verdict, words in _VERDICTS.items())
        more = f" The worst {top} are shown; --top and --json give more." if len(trials) > top else ""
        lines.append(f"{counted(len(trials), 'trial')}: {counts}.{more}")
    else:
        (only,) = trials
        lines.append(
            f"Links down: {', '.join(only.links_down) or 'none'}. Tunnels moved: {len(only.tunnels)}."
        )
    if findings.untried:
        lines.append(f"Interrupted, with {counted(findings.untried, 'trial')} left untried.")
    if any(each.lost for each in trials):
        lines.append("Lost is by the best routing found, in Mbit/s. At least is proven for any routing.")
    if any(each.excused for each in trials):
        lines.append("Traffic of a site that is down, or that is excused as severed, counts as lost.")
    return lines


def _headroom_lines(headroom: Headroom | None) -> list[str]:
    if headroom is None:
        return []
    fits, limit, proof = headroom.fits_up_to, headroom.limit, headroom.proof
    if limit is None:
        return [f"Headroom: no limit was found. Traffic fits at {fits:,.0f} times the instance's."]
    if fits == 0:
        lines = ["Headroom: none. Even a thousandth of the traffic does not fit."]
    elif fits < 1:
        lines = [f"Headroom: none. A routing was found for only {fits:.1%} of the instance's traffic."]
    elif fits == 1:
        lines = ["Headroom: none. The instance's traffic fits, but no routing was found for 0.1% more."]
    else:
        growth = f"{'' if proof == limit else 'at least '}{fits - 1:.1%}"
        lines = [f"Headroom: the instance's traffic can grow by {growth} (a factor of {fits:.3f})."]
    for each in [limit] if proof in (None, limit) else [limit, proof]:
        assert each
        trial = each.trial
        lines.append(f"At {trial.growth:.3f} ({trial.name}): {_VERDICTS[each.verdict]}; {each.reason}.")
    return lines
