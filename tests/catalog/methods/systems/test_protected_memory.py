"""Expected values are the closed forms for rare failures: M n (n - 1) r^2 T / 2 for SEC-DED."""

import pytest

from sercat import InputError

CODE = {"words": 2**20, "word_bits": 39}
STATED = {"rate": "1e-7 /bit/day", **CODE}
PAIRS = 2**20 * 39 * 38 / 2


def figures(run):
    return {estimate["quantity"]: estimate for estimate in run["estimates"]}


def test_a_stated_rate_and_the_longest_period(catalog):
    found = figures(catalog.run("protection", scrub_s=86_400, **STATED))
    assert found["mean_time_to_failure"]["value"] == pytest.approx(1 / (PAIRS * 1e-14), rel=1e-4)
    asked = catalog.run("protection", limit="1e-8 /day", **STATED)
    period_s = figures(asked)["longest_scrub_period"]["value"]
    assert period_s == pytest.approx(86_400 * 1e-8 / (PAIRS * 1e-14), rel=1e-4) and "status" not in asked
    for factor, status in ((0.99, "partial pass"), (1.01, "fail")):
        assert catalog.run("protection", limit="1e-8 /day", scrub_s=period_s * factor, **STATED)["status"] == status


def test_wide_events_set_a_floor(catalog):
    options = {"multiplicity": "90,6,3,1", "scrub_s": 1, "limit": "1e-3 /day", **STATED}
    narrow, wide = (catalog.run("protection", interleave=interleave, **options) for interleave in (2, 4))
    assert figures(narrow)["failure_rate"]["value"] == pytest.approx(0.04 * 1e-7 * 39 * 2**20, rel=1e-6)
    assert narrow["status"] == "fail" and "no scrub period" in str(narrow["warnings"])
    assert figures(wide)["failure_rate"]["value"] == pytest.approx(PAIRS * 1.15e-7**2 / 86_400, rel=1e-6, abs=0)


@pytest.mark.slow
def test_the_mean_square_along_an_orbit(catalog, files):
    def factor(**options):
        return figures(catalog.run("protection", **options))["orbit_factor"]["value"]

    # An independent trial with AP8 and SGP4 gave 39 for trapped protons on this orbit.
    assert factor(orbit="iss", scrub_s=1, **STATED) == pytest.approx(39, rel=0.1)
    assert factor(orbit="iss", scrub_s=30 * 86_400, **STATED) == pytest.approx(1, abs=0.01)
    spectra = catalog.run("space-spectrum", orbit="iss")["outputs"]
    fits = catalog.run("weibull-fit", counts="protons.csv")["outputs"]["fits"]
    rate = catalog.run("fold", fits=fits, spectrum=spectra["protons"])["estimates"][0]["estimate"]
    along = figures(catalog.run("orbit-rate", fits=fits, orbit="iss"))["mean_square_over_squared_mean"]["value"]
    assert factor(rate=rate, scrub_s=1, **CODE) == pytest.approx(along, rel=0.1)


def test_trapped_protons_of_an_unnamed_orbit_are_a_gap(catalog, files):
    rate = catalog.qualify("protons.csv", "belt.csv")["verdicts"][0]["verdict"]
    (verdict,) = catalog.run("protection", rate=rate, scrub_s=1, limit="1 /day", **CODE)["verdicts"]
    assert "the mean square along the orbit" in verdict["not_assessed"]


@pytest.mark.slow
def test_a_stored_rate_is_traced_and_follows_a_correction(catalog, files, write):
    rate = catalog.qualify("neutrons.csv", "jesd89")["verdicts"][0]
    run = catalog.run("protection", rate=rate["estimates"][0], scrub_s=86_400, limit="1 FIT", **CODE)
    failures, (verdict,) = figures(run)["failure_rate"], run["verdicts"]
    for end in ("value", "lower", "upper"):
        assert failures[end] == pytest.approx(PAIRS * rate[end] ** 2, rel=1e-4, abs=0)
    assert "neutrons@1" in str(catalog.audit(verdict["verdict"])) and "thermal neutrons" in str(verdict["not_assessed"])
    assert verdict["verdict"] in str(catalog.impact("neutrons", row=2)["verdicts"])
    catalog.bundle_export(verdict["verdict"], "b.zip")
    other = type(catalog)("other.duckdb")
    other.bundle_import("b.zip")
    assert other.verify()["ok"] and other.sql("SELECT verdict FROM verdicts") == [{"verdict": verdict["verdict"]}]

    catalog.import_(
        "counts", write("neutrons.csv", files["neutrons.csv"].read_text().replace("1e10", "5e9")), "neutrons"
    )
    assert run["run"] in str(catalog.stale()["runs"])
    rerun = catalog.rerun()
    (new,) = [new["new"] for new in rerun["verdicts"] if new["old"] == verdict["verdict"]]
    assert catalog.audit(new)["value"] == pytest.approx(4 * verdict["value"], rel=0.01, abs=0)
    assert rerun["blocked"] == [] and catalog.stale()["runs"] == [] and catalog.verify()["ok"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rate": "1e-7"}, "needs a number above zero and its unit"),
        ({"rate": "3 /day"}, "no rate of upsets for a bit"),
        ({"limit": "1e-9 /bit/day"}, "failures of the whole"),
        ({"corrects": 39}, "below --word-bits"),
        ({"scheme": "tmr", "corrects": 2}, "leave out --corrects"),
        ({"orbit": "mars"}, "give one of geo"),
        ({"multiplicity": "a,b"}, "as 90,8,2"),
    ],
)
def test_refusals(catalog, options, message):
    with pytest.raises(InputError, match=message):
        catalog.run("protection", **STATED | options)
