import pytest

from hxlab.errors import InputError
from hxlab.pipeline.archive import (
    add_cleaning,
    exclude,
    load_certificate,
    load_cleanings,
    load_fit,
    load_points,
    remove_cleaning,
    undo_exclusion,
)


def test_a_fit_is_stale_while_the_usable_points_differ(lab):
    assert load_fit(lab.db) is None
    assert [lab.fit(c=2.5), lab.fit(c=2.5)] == [1, 1]
    stored = load_fit(lab.db, "plate", model="power", targets=["k"])
    assert (stored.document, stored.stale, stored.partial) == ({"c": 2.5}, False, False)
    assert load_fit(lab.db, model="wilson") is None
    exclude(lab.db, "a.csv", ["1"], reason="leak")
    assert load_fit(lab.db).stale
    undo_exclusion(lab.db, "a.csv", ["1"])
    assert not load_fit(lab.db).stale
    lab.ingest(lab.table("b.csv", [0.5]))
    assert load_fit(lab.db).stale


def test_a_fit_of_some_points_is_marked_partial(lab):
    lab.fit(load_points(lab.db).head(3))
    assert (load_fit(lab.db).partial, load_fit(lab.db).stale) == (True, False)


def test_nothing_is_stored_on_points_that_changed_meanwhile(lab):
    points = load_points(lab.db)
    exclude(lab.db, "a.csv", ["1"], reason="leak")
    with pytest.raises(InputError, match="does not have at present"):
        lab.fit(points)


def test_certificates_are_numbered_without_gaps_and_corrected_once(lab):
    def out_of_paper(number, issued_at):
        raise OSError

    with pytest.raises(OSError):  # noqa: PT011
        lab.certify(compose=out_of_paper)
    assert lab.certify().certificate == 1
    assert lab.certify(supersedes=1).certificate == 2
    first = load_certificate(lab.db, 1)
    assert (first.document, first.pdf, first.superseded_by) == ({"number": 1}, b"%PDF\0\xff", 2)
    for number, advice in ((1, "already corrected by 2"), (7, "no certificate 7")):
        with pytest.raises(InputError, match=advice):
            lab.certify(supersedes=number)


def test_cleanings_are_kept_once_in_order_and_on_the_archives_clock(lab):
    assert add_cleaning(lab.db, None, "2024-06-01T12:00+02:00", note="acid")
    assert add_cleaning(lab.db, None, "2024-01-01")
    assert not add_cleaning(lab.db, None, "2024-06-01 10:00")
    assert load_cleanings(lab.db)["note"].tolist() == ["", "acid"]
    remove_cleaning(lab.db, None, "2024-01-01")
    assert load_cleanings(lab.db)["cleaned_at"].astype(str).tolist() == ["2024-06-01 10:00:00"]
    with pytest.raises(InputError, match="no cleaning"):
        remove_cleaning(lab.db, None, "2024-01-01")
