import copy
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.cases import plan_case
from pipeline.problems.resilient.formats import (
    design_document,
    instance_document,
    parse_design,
    parse_instance,
)
from solvers.core.errors import InputError
from solvers.resilient.verifier import verify
from tests.pipeline.triangle import DESIGN, INSTANCE
from tests.solvers.resilient.tiny import tiny_instance


def changed(document, path, value):
    document = copy.deepcopy(document)
    parent = document
    for step in path[:-1]:
        parent = parent[step]
    parent[path[-1]] = value
    return document


def paths(value, above=()):
    children = (
        value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    )
    return [path for key, child in children for path in [(*above, key), *paths(child, (*above, key))]]


def test_documents_read_back():
    assert instance_document(parse_instance(INSTANCE))["zq"] == INSTANCE["zq"]
    assert design_document(parse_design(DESIGN), 36400) == DESIGN
    for seed in range(40):
        instance = tiny_instance(seed)
        assert parse_instance(json.loads(json.dumps(instance_document(instance)))) == instance


def test_the_reference_instances_are_solved_as_they_stand(shared):
    for path in sorted((shared / "instances").glob("*/*.json")):
        assert plan_case(path, []).instance() == parse_instance(json.loads(path.read_text()))


@pytest.mark.parametrize(
    ("path", "value", "said"),
    [
        (("format",), "overlay-instance/3", 'format: expected "overlay-instance/1"'),
        (("fibres", 1, "b"), "c", "fibres[1] (F1).b: unknown site 'c'. Did you mean 'C'?"),
        (("demands", 0, "a"), "Z", "demands[0] (D0).a: unknown site 'Z'"),
        (("candidates", 0, "b"), "A", "candidates[0] (L0): both its ends are 'A'"),
        (("candidates", 1, "id"), "L0", "candidates: the id 'L0' is repeated"),
        (("sites", 1, "id"), "A", "sites: the id 'A' is repeated"),
        (("sites", 1, "id"), "\ud800", "sites[1]"),
        (("sites", 1, "lon"), 3, "only one of lon and lat"),
        (("fibres", 0, "km"), -5, "fibres[0] (F0).km: -5 is negative"),
        (("fibres", 0, "km"), 1e300, "past the limit"),
        (("demands", 0, "excess"), float("nan"), "excess: nan is not a finite number"),
        (("technologies", 0, "capacity"), 0, "capacity: 0 is not allowed"),
        (("zq", 2, 1), 9, "zq[2]: zQ falls from 10 to 9"),
        (("zq", 2, 0), 100, "zq[2]: the excess goes from 100 to 100"),
        (("zq", 0), [1, 1], "must start at [0, 0]"),
        (("routers",), [{"id": "R", "site": "Q"}], "routers[0] (R): unknown site 'Q'"),
        (("risk_groups",), [{"id": "F0", "fibres": ["F1"]}], "a fibre has the id 'F0' too"),
        (("risk_groups",), [{"id": "duct", "fibres": ["F9"]}], "unknown fibre 'F9'"),
        (("risk_group",), [], "Did you mean 'risk_groups'?"),
        (("excuse_severed",), "yes", "expected true or false"),
        (("candidates",), None, "'candidates' is missing"),
    ],
)
def test_bad_input_is_named_with_its_place(path, value, said):
    with pytest.raises(InputError) as caught:
        parse_instance(changed(INSTANCE, path, value))
    assert said in str(caught.value)


_JUNK = st.sampled_from([None, True, -1, 0, 1e308, "", "A", "F0", "L1", [], [[]], [None], {}, {"id": {}}])


@settings(max_examples=300)
@given(st.sampled_from(paths({"instance": INSTANCE, "design": DESIGN})[1:]), _JUNK)
def test_a_damaged_document_is_refused_or_can_be_verified(path, junk):
    both = changed({"instance": INSTANCE, "design": DESIGN}, path, junk)
    if len(path) > 1:
        try:
            instance, design = parse_instance(both["instance"]), parse_design(both["design"])
        except InputError as error:
            assert all(complaint.cause for complaint in error.complaints)
        else:
            assert all(str(fault) for fault in verify(instance, design))
            assert parse_instance(instance_document(instance)) == instance
