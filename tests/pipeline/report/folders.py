"""Results folders as `solve` and `sweep` write them, made without a solver's process or Ray."""

import json

import pyarrow.parquet as pq

from pipeline.case_folder import write_case
from pipeline.cases import plan_case, plan_sweep
from pipeline.problems.resilient.formats import instance_document
from pipeline.report.case import write_stored_case_report
from pipeline.results.tables import OUTCOME_COLUMNS, results_table
from solvers.core.result import Progress, Result, Status
from solvers.core.runner import SerialRunner
from solvers.resilient.instance import Candidate, Demand, Fibre, Instance, RiskGroup, Site, Technology, Zq
from tests.solvers.resilient.brute_force import cheapest_design

ODD_NAMES = ("</script><b>", "=1+1", "São Paulo", "__proto__")


def odd_instance():
    """A ring with a spur, pooled excess and a risk group, in which every kind of id is awkward."""
    a, b, c, spur = ODD_NAMES
    pairs = [(a, b), (b, c), (a, c), (c, spur)]
    return Instance(
        "<i>odd</i> & {{ co }}",
        tuple(map(Site, ODD_NAMES)),
        tuple(Fibre(f"<F{n}>", *pair, 10 + n) for n, pair in enumerate(pairs)),
        tuple(Candidate(f'"L{n}"', *pair) for n, pair in enumerate(pairs)),
        (Technology("+small", 100, 1, 5), Technology("@large", 250, 2, 7)),
        tuple(Demand(f"=D{n}", *pair, 10.5 + n, 90 * n) for n, pair in enumerate([*pairs[:3], (a, spur)])),
        zq=Zq(((0, 0), (100, 60), (1000, 300))),
        risk_groups=(RiskGroup("duct & <b>", ("<F0>", "<F3>")),),
        excuse_severed=True,
    )


def designed(instance):
    design = cheapest_design(instance)
    bound = 0.8 * design.cost
    course = (Progress(0.1, 2 * design.cost, None), Progress(0.5, design.cost, bound))
    return Result(Status.FEASIBLE, design, bound, seconds=1.0, course=course)


def case_folder(folder, instance, result, brief=False):
    folder.mkdir(parents=True, exist_ok=True)
    source = folder / "source.json"
    source.write_text(json.dumps(instance_document(instance)))
    write_case(folder, plan_case(source, []), result)
    write_stored_case_report(folder, brief)
    return folder


def solved(case):
    return case.method.run(case.instance(), case.options, SerialRunner())


def sweep_folder(folder, overrides, solve=solved):
    plan, rows = plan_sweep(None, overrides), []
    for case in plan.cases:
        record = write_case(folder / "cases" / case.folder, case, solve(case))
        names = {"folder": f"cases/{case.folder}", "label": case.label}
        rows.append((case.axes, {key: record.get(key) for key in OUTCOME_COLUMNS} | names))
    pq.write_table(results_table(rows, plan.axes, plan.varied), folder / "results.parquet")
    return folder
