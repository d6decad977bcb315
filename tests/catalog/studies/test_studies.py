import pytest

from sercat import InputError
from sercat.catalog.runs.registry import method_named

STUDY = """
title = "Depths"
[[dataset]]
name = "beam"
kind = "counts"
file = "ions.csv"
[[dataset]]
name = "flight"
kind = "observations"
file = "flight.csv"
[[stand_in]]
environment = "orbit"
stands_for = "somewhere"
[[run]]
id = "fit"
method = "weibull-fit"
counts = "beam"
[[run]]
id = "rate"
method = "irpp"
fits = "$fit"
spectrum = "orbit.csv"
sweep = { depth_um = [0.5, 1], funnel_um = [0, 1] }
[[section]]
title = "Count"
sql = "SELECT count(*) * 1111 AS n FROM study_comparisons WHERE step = 'rate'"
"""


@pytest.fixture
def study(files, write):
    write("flight.csv", "device,environment,rate,unit\nSRAM,somewhere,1e-8,1/bit/day")
    return lambda old="", new="": write("depths.toml", STUDY.replace(old, new))


def test_sweeps_stand_ins_and_sections(catalog, study, tmp_path):
    first = catalog.study(study(), "depths.html")
    assert len(first["runs"]) == 5 and ">4444<" in (tmp_path / "depths.html").read_text()
    assert catalog.sql("SELECT DISTINCT proxy, in_sample FROM comparisons") == [{"proxy": True, "in_sample": False}]
    assert catalog.study(study())["runs"] == first["runs"] and len(catalog.sql("FROM studies")) == 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("title = ", "titel = ", "key titel: there is no such key"),
        ('"$fit"', '"$fat"', r"run 2 \(irpp\): \$fat is no output"),
        ("[0.5, 1]", "[0.5, -1]", "--depth-um -1"),
        ('"irpp"', '"irp"', "Did you mean irpp"),
        ("[[run]]", "[[run]", "not valid TOML.*line"),
        ("[0, 1]", "[" * 2000 + "]" * 2000, "levels of nesting"),
        ("[0.5, 1], funnel_um = [0, 1]", f"{[1] * 400}, funnel_um = {[1] * 400}", "limit of 100,000 runs"),
    ],
    ids=range(7),
)
def test_mistakes_are_named_and_store_nothing(catalog, study, old, new, message):
    with pytest.raises(InputError, match=message):
        catalog.study(study(old, new))
    assert not catalog.path.exists()


@pytest.mark.parametrize(
    ("old", "new"),
    [('"irpp"', '"irp"'), ("[0.5, 1]", "[0.5, -1]"), ("spectrum =", "spectra ="), ("orbit.csv", "none.csv")],
)
def test_a_mistake_in_a_late_step_is_found_before_the_first_runs(catalog, study, monkeypatch, old, new):
    monkeypatch.setattr(method_named("weibull-fit"), "compute", lambda _: pytest.fail("the first step ran"))
    with pytest.raises(InputError, match="run 2"):
        catalog.study(study(old, new))
