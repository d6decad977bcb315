import numpy as np
import pytest

import sercat
from sercat import InputError
from sercat.catalog.common.findings import Code
from sercat.models.ground.fold import fold_rate_per_day
from sercat.models.reactions.masses import mass_MeV
from sercat.models.spectra import EnergySpectrum
from sercat.models.statistics.weibull import Weibull

HEAD = "device,particle,side,energy_MeV,beam,fluence_above_MeV,fluence_below_MeV,fluence_per_cm2,events,bits\n"
# Synthetic: 1e-14 cm2/bit times E / q from 1 to 100 MeV, which interpolation follows exactly.
RESPONSE = "energy_MeV,qcrit_fC,sigma_cm2_per_bit\n" + "".join(
    f"{e},{q},{1e-14 * e / q}\n" for e in (1, 10, 100) for q in (1, 4, 20, 100)
)


@pytest.fixture
def inputs(write):
    write("response.csv", RESPONSE)
    write("flat.csv", "particle,E_lo_MeV,E_hi_MeV,flux_per_cm2_s\nneutron,1,100,99\n")
    write("peaked.csv", "particle,E_lo_MeV,E_hi_MeV,fraction\nneutron,10,30,0.5\nneutron,59,61,0.5\n")

    def inputs(*rows):
        write("runs.csv", HEAD + "".join(f"X,neutron,{row}\n" for row in rows))
        return {"response": "response.csv", "counts": "runs.csv"}

    return inputs


def of(answer, quantity):
    return [estimate for estimate in answer["estimates"] if estimate["quantity"] == quantity]


def test_one_shot_for_a_single_energy_and_for_a_peak_with_its_tail(catalog, inputs):
    catalog.import_("spectrum", "peaked.csv")
    # At 5 fC, 10 MeV gives 2e-14; the beam gives (20 + 60) / 5 * 1e-14 for each neutron of its peak.
    options = inputs(",10,,,,1e10,200,1e6", ",,peaked,59,61,1e10,1600,1e6")
    answer = catalog.run("one-shot", spectrum="flat.csv", **options)
    assert [charge["value"] for charge in of(answer, "q_fit")] == pytest.approx([5, 5], rel=1e-4)
    for rate in of(answer, "rate"):
        assert rate["value"] == pytest.approx(1e-14 / 5 * (100**2 - 1) / 2 * 86400, rel=1e-4)
        assert rate["lower"] < rate["value"] < rate["upper"] and rate["environment"] == "flat"
    assert {row["dataset"] for row in catalog.sql("FROM calibrations")} == {"response", "runs", "flat", "peaked"}


def test_fast_protons_stand_in_only_when_asked_and_are_marked(catalog, inputs, write):
    options = inputs() | {
        "counts": write("p.csv", HEAD + "X,proton,,100,,,,1e10,2000,1e6\nY,proton,,30,,,,1e10,600,1e6")
    }
    with pytest.raises(InputError, match="--protons-as-neutrons"):
        catalog.run("one-shot", spectrum="flat.csv", **options)
    answer = catalog.run("one-shot", spectrum="flat.csv", protons_as_neutrons=True, **options)
    (rate,) = of(answer, "rate")
    assert rate["value"] == pytest.approx(1e-14 / 5 * (100**2 - 1) / 2 * 86400, rel=1e-4)  # at 5 fC, as above
    assert (rate["device"], rate["particle"]) == ("X", "neutron") and Code.STAND_IN in rate["codes"]
    assert any("30 MeV cannot stand in" in warning for warning in answer["warnings"])


def test_peak_correction_gives_the_cross_section_at_the_peak(catalog, inputs):
    catalog.import_("spectrum", "peaked.csv")
    answer = catalog.run("peak-correction", **inputs(",10,,,,1e10,200,1e6", ",,peaked,59,61,1e10,1600,1e6"))
    (sigma,), (factor,) = of(answer, "cross_section"), of(answer, "correction_factor")
    assert (sigma["energy_MeV"], sigma["value"] * 1e14, factor["value"]) == pytest.approx((60, 60 / 5, 60 / 80))
    again = catalog.run("cross-sections", counts=answer["outputs"]["counts"])["estimates"]
    assert [(e["energy_MeV"], e["value"] * 1e14) for e in again] == [
        pytest.approx(pair) for pair in ((10, 2), (60, 12))
    ]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (",10,,,,1e10,2000,1e6", "no critical charge from 1 to 100 fC explains"),
        (",10,,,,1e10,3,1e6", "no critical charge"),
        (",0.5,,,,1e10,3,1e6", "zero for this beam"),
        (",10,,,,1e10,200,", "give their bits"),
        (",,lost,1,,1e10,200,1e6", 'no spectrum "lost"'),
    ],
)
def test_what_one_shot_refuses(catalog, inputs, row, message):
    with pytest.raises(InputError, match=message):
        catalog.run("one-shot", spectrum="jesd89", **inputs(row))
    assert not catalog.path.exists()


def test_no_events_give_an_upper_limit_and_no_charge(catalog, inputs):
    (rate,) = catalog.run("one-shot", spectrum="flat.csv", **inputs(",10,,,,1e9,0,1e6"))["estimates"]
    assert rate["value"] is None
    assert rate["upper"] == pytest.approx(3.689e-15 / 10 * (100**2 - 1) / 2 * 86400, rel=1e-3)


def test_a_short_response_is_joined_or_warned_of(catalog, inputs, write):
    header, *lines = RESPONSE.splitlines(keepends=True)
    parts = [write(f"part{n}.csv", header + "".join(lines[4 * n : 4 * n + 4])) for n in range(3)]
    counts = {"counts": inputs(",10,,,,1e10,200,1e6")["counts"], "spectrum": "jesd89"}
    with pytest.raises(InputError, match="join-responses"):
        catalog.run("one-shot", response=parts[1], **counts)
    joined = catalog.run("join-responses", response=parts[::-1])["outputs"]["response"]
    assert catalog.show(joined)["sha256"] == catalog.import_("response", "response.csv")["sha256"]
    assert any("from above 100 MeV" in text for text in catalog.run("one-shot", response=joined, **counts)["warnings"])
    assert catalog.verify()["ok"]


@pytest.mark.slow
def test_hydrogen_in_the_package_raises_the_front_side_at_a_few_MeV(catalog, write):
    cases = [("front", "medium"), ("front", "coarse"), ("back", "medium")]
    for side, detail in cases:
        options = {"energy_mev": [3, 14], "side": side, "detail": detail, "histories": 20_000}
        catalog.run("neutron-response", structure="sram-65nm", name=f"{side}-{detail}", **options)
    at = "WHERE energy_MeV = 3 AND qcrit_fC = 0.5"
    sigma = {row["dataset"]: row["sigma_cm2_per_bit"] for row in catalog.sql(f"FROM responses {at}")}
    assert sigma["front-medium"] > 2 * max(sigma["front-coarse"], sigma["back-medium"])
    protons = {row["dataset"]: row["share"] for row in catalog.sql(f"FROM response_shares {at} AND ion = 'H'")}
    assert protons["front-medium"] > 0.5 and "front-coarse" not in protons
    counts = write("slow.csv", HEAD + "X,neutron,back,3,,,,1e10,50,1e6\n")
    for response, no_package in (("front-coarse", True), ("front-medium", False)):
        warnings = " ".join(catalog.run("one-shot", response=response, counts=counts, spectrum="jesd89")["warnings"])
        assert ("has no package" in warnings) == no_package
        assert "assumed values" in warnings and "--side back" in warnings


def test_qualify_prefers_one_shot_to_step(catalog, inputs, tmp_path):
    options = inputs(",14,,,,1e10,200,1e6")
    answer = catalog.qualify("runs.csv", "jesd89", "report.html", response=options["response"])
    assert {estimate["method"] for estimate in answer["estimates"]} == {"one-shot", "step"}
    assert answer["verdicts"][0]["methods"] == ["one-shot"]
    assert "--response" in (tmp_path / "report.html").read_text()


def test_qualify_simulates_a_structure_from_the_side_that_was_tested(catalog, inputs, monkeypatch, tmp_path):
    monkeypatch.setattr(
        "sercat.catalog.qualification.rating.ENERGY_GRID_MEV", (1, 5, 20)
    )  # the slow energies add nothing here
    inputs("back,14.1,,,,1e10,200,1e6")
    answer = catalog.qualify("runs.csv", "jesd89", "report.html", structure="sram-65nm")
    assert answer["verdicts"][0]["methods"] == ["one-shot"]
    assert catalog.sql("SELECT DISTINCT side FROM responses WHERE energy_MeV = 14.1") == [{"side": "back"}]
    assert "assumed values" in (tmp_path / "report.html").read_text()


@pytest.mark.slow
def test_stored_events_conserve_and_pass_through_a_bundle(catalog, tmp_path):
    made = catalog.run("reactions", target="O", energy_mev=[14, 80], component="both", events=200, name="oxygen")
    rows = catalog.sql("SELECT event, incident_MeV, Z, A, energy_MeV FROM reactions")
    event = [row["event"] for row in rows]
    after = np.bincount(event, [row["energy_MeV"] + mass_MeV(row["Z"], row["A"]) for row in rows])
    assert after - mass_MeV(8, 16) - mass_MeV(0, 1) == pytest.approx([14] * 400 + [80] * 400, abs=1e-6)
    used = catalog.run("neutron-response", structure="sram-65nm", reactions=["oxygen"], histories=500)
    assert {e["energy_MeV"] for e in used["estimates"]} == {14, 80}
    catalog.bundle_export([used["run"]], "all.zip")
    other = sercat.Catalog(tmp_path / "other.duckdb")
    assert made["run"] in other.bundle_import("all.zip")["runs"]
    assert [run["status"] for run in other.verify()["runs"]] == ["identical"] * 2


def test_the_synthetic_counts_are_table_1_folded_with_each_beam(catalog):
    curves = {1.0: Weibull(2.43e-14, 5.14, 2.99, 1.92), 0.4: Weibull(5.06e-14, -28.4, 37.9, 11.4)}  # Abe et al.
    for run in catalog.show("abe-synthetic", rows=None)["data"]:
        curve = curves[run["vdd_V"]]
        if run["beam"]:
            bins = catalog.show(run["beam"], rows=None)["data"]
            beam = EnergySpectrum.from_bins(*([row[n] for row in bins] for n in ("E_lo_MeV", "E_hi_MeV", "fraction")))
            counted = beam.flux_per_cm2_s(run["fluence_above_MeV"], run["fluence_below_MeV"] or np.inf)
            sigma_cm2 = fold_rate_per_day(curve, beam) / 86400 / counted
        else:
            sigma_cm2 = curve.sigma_cm2(run["energy_MeV"])[0]
        assert run["events"] == round(sigma_cm2 * run["fluence_per_cm2"] * run["bits"])


def test_peak_correction_refuses_a_response_that_misses_the_tail(catalog, inputs, write):
    catalog.import_("spectrum", "peaked.csv")
    options = inputs(",,peaked,59,61,1e10,1600,1e6")
    write("response.csv", RESPONSE.split("\n")[0] + "".join(f"\n40,{q},{1e-12 / q}" for q in (1, 4, 20, 100)))
    with pytest.raises(InputError, match="starts at 40 MeV"):
        catalog.run("peak-correction", **options)


def test_slow_neutrons_stay_out_of_the_fast_rate_and_are_warned_of(catalog, inputs, write):
    write("site.csv", "particle,E_lo_MeV,E_hi_MeV,flux_per_cm2_s\nneutron,1e-8,1e-7,500\nneutron,1,100,99\n")
    catalog.import_("spectrum", "site.csv")
    answer = catalog.run("one-shot", spectrum="flat.csv", **inputs(",,site,1,,1e10,1000,1e6"))
    assert any("83% of site lies below 0.1 MeV" in text for text in answer["warnings"])  # 500 of 599
    write("response.csv", RESPONSE + "".join(f"1e-8,{q},{1e-12 / q}\n0.9,{q},0\n" for q in (1, 4, 20, 100)))
    fast, both = (catalog.run("one-shot", spectrum=s, **inputs(",10,,,,1e10,200,1e6")) for s in ("flat.csv", "site"))
    assert both["estimates"][0]["value"] == pytest.approx(fast["estimates"][0]["value"])
    assert any("rate them with flux-rate" in text for text in both["warnings"])


def test_wide_gaps_in_a_response_are_warned_of(catalog, inputs):
    warnings = " ".join(catalog.run("one-shot", spectrum="flat.csv", **inputs(",10,,,,1e10,200,1e6"))["warnings"])
    assert "simulate more energies" in warnings and "ten to a decade" in warnings


def test_no_verdict_rests_on_a_response_from_the_other_side(catalog, inputs):
    catalog.import_("response", "response.csv", name="back", set={"side": "back"})
    options = inputs(",14,,,,1e10,200,1e6") | {"response": "back"}
    assert any("state no side" in text for text in catalog.run("one-shot", spectrum="jesd89", **options)["warnings"])
    inputs("front,14,,,,1e10,200,1e6")
    assert catalog.qualify("runs.csv", "jesd89", "report.html", response="back")["verdicts"][0]["methods"] == ["step"]


def test_events_on_a_nucleus_that_no_layer_holds_are_refused(catalog):
    catalog.run("reactions", target="O", energy_mev=50, events=20, name="oxygen")
    with pytest.raises(InputError, match="O16, which no layer holds"):
        catalog.run("neutron-response", structure="silicon-cube-1um", reactions="oxygen")
