import json

import pytest

from pipeline.documents import Fields, load_document, write_atomically, write_document
from solvers.core.errors import InputError


def complaints(document, read):
    fields = Fields(document)
    read(fields)
    with pytest.raises(InputError) as caught:
        fields.finish()
    return str(caught.value)


def test_every_complaint_is_raised_at_once_with_its_place():
    document = {"rows": [{"id": "F0", "km": -1}, {"id": "F1", "km": "far"}, {"id": "F2"}, 7]}
    said = complaints(document, lambda top: [row.number("km") for row in top.objects("rows")])
    assert "rows[0] (F0).km: -1 is negative" in said
    assert 'rows[1] (F1).km: expected a number, found "far"' in said
    assert "rows[2] (F2): 'km' is missing" in said
    assert "rows[3]: expected an object" in said


@pytest.mark.parametrize("value", [True, "1", [1], float("nan"), float("inf"), 10**400])
def test_what_is_no_finite_number_is_refused(value):
    assert complaints({"km": value}, lambda top: top.number("km")).startswith("km: ")


@pytest.mark.parametrize("typed", ["comitted", "Committed", "committedd", "committde"])
def test_a_mistyped_optional_field_is_not_taken_as_absent(typed):
    assert "Did you mean 'committed'?" in complaints({typed: 5}, lambda top: top.number("committed", 0.0))


def test_further_fields_are_allowed_and_null_is_absent():
    fields = Fields({"id": 7, "comment": "x", "committed_peak": 1, "excess": None})
    assert (fields.text("id"), fields.number("committed", 2.0), fields.number("excess", 3.0)) == ("7", 2, 3)
    fields.finish()


def test_a_document_reads_back_as_written(tmp_path):
    document = {"format": "x/1", "rows": [{"id": "São Paulo"}, {"id": "東京"}], "none": [], "n": {"a": [1]}}
    write_document(tmp_path / "deep" / "a.json", document)
    assert json.loads((tmp_path / "deep" / "a.json").read_text(encoding="utf-8")) == document
    assert load_document(tmp_path / "deep" / "a.json") == document


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    write_atomically(tmp_path / "a", "old")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        write_atomically(tmp_path / "a", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
