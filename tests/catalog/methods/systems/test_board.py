"""All runs are synthetic. A board's figures are held to `qualify`'s rates of its parts, multiplied out by hand."""

import math
from pathlib import Path

import pytest

from sercat import InputError

HEAD = "designator,device,qty,bits used,powered (%),derating,protection,word bits,scrub (s),recovery (s)\n"
LATCH_UPS = "device,particle,effect,LET,fluence,events\n" + "".join(
    f"ADC,heavy-ion,SEL,{let},1e7,{events}\n" for let, events in ((10, 0), (20, 5), (30, 30), (45, 70), (62, 80))
)
CRUISE = "cruise=1000:geo-solar-min"


def figure(run, quantity, level=None, **subject):
    found = [
        estimate
        for estimate in run["estimates"]
        if (estimate["quantity"], estimate["details"].get("level")) == (quantity, level)
        and subject.items() <= estimate.items()
    ]
    return found[0]


@pytest.fixture
def rates(catalog, files, write):
    answers = (catalog.qualify(runs, "geo-solar-min") for runs in ("ions.csv", write("adc.csv", LATCH_UPS)))
    return [answer["verdicts"][0] for answer in answers]


@pytest.mark.slow
def test_events_failures_and_availability(catalog, write, rates):
    sram, adc = rates
    parts = HEAD + "U1,SRAM,4,2e6,50,0.25,,,,600\nU2,SRAM,1,3.9e6,100,,SEC-DED,39,3600,5\nU3,ADC,3,,100,0.1,,,,\n"
    run = catalog.run("mission", parts=write("board.csv", parts), phase=CRUISE, limit="1 /day")
    for end in ("value", "upper"):
        plain, latch_ups = 4 * 2e6 * 0.5 * 1000 * sram[end], 3 * 1000 * adc[end]
        coded = 1e5 * 39 * 38 / 2 * sram[end] ** 2 / 24 * 1000
        assert figure(run, "expected_events", "board")[end] == pytest.approx(plain + 3.9e9 * sram[end] + latch_ups)
        assert figure(run, "expected_failures", "line", label="cruise: U2")[end] == pytest.approx(coded, rel=1e-4)
        assert figure(run, "failure_rate")[end] == pytest.approx((plain / 4 + coded + latch_ups) / 1000)
        assert figure(run, "probability_of_destructive_event")[end] == pytest.approx(1 - math.exp(-latch_ups))
        assert figure(run, "downtime")[end] == pytest.approx(plain / 4 * 600 + coded * 5)
    assert figure(run, "availability")["value"] == pytest.approx(1 / (1 + figure(run, "downtime")["value"] / 8.64e7))
    by_part = [e["value"] for e in run["estimates"] if e["details"].get("level") == "part"][1::2]
    assert len(by_part) == 3 and by_part == sorted(by_part, reverse=True)
    (verdict,) = run["verdicts"]
    assert verdict["status"] == "partial pass" and verdict["margin"] == pytest.approx(1 / verdict["upper"])
    assert {"latch-up of SRAM", "SEL by itself", "multiple-cell upsets of SRAM"} <= set(verdict["not_assessed"])
    assert "ions@1" in str(catalog.audit(verdict["verdict"])) and catalog.verify()["ok"]
    assert catalog.report("run", run["run"], output="board.html")["verdicts"][0]["verdict"] == verdict["verdict"]
    assert "By part, effect and phase" in Path("board.html").read_text()
    limits = ["1 /day", f"SEL: {adc['upper']} /day", "SEB: 1e-9 /day"]
    strict = catalog.run("mission", parts="board", phase=CRUISE, limit=limits)
    assert [verdict["status"] for verdict in strict["verdicts"]] == ["partial pass", "fail", "not assessed"]


@pytest.mark.slow
def test_a_part_with_no_data_is_not_assessed(catalog, write, rates):
    parts = write("board.csv", HEAD + "U1,SRAM,1,1e6,,,,,,\nU2,SRAM2,1,1e6,,,,,,\nU3,Virtex-4 BRAM,1,1e6,,,,,,\n")
    run = catalog.run("mission", parts=parts, phase=CRUISE, limit="1 /day", waive="U2: it is small")
    assert (run["status"], run["accepted"]) == ("not assessed", False) and "Did you mean SRAM" in str(run["warnings"])
    assert {"U2 (SRAM2)", "U3 (Virtex-4 BRAM)"} <= set(run["verdicts"][0]["not_assessed"])
    assert {estimate["device"] for estimate in run["estimates"]} == {"board", "SRAM", None}
    assert catalog.run("mission", parts=parts, phase=CRUISE, limit="1e-6 /day")["status"] == "fail"
    nothing = catalog.run("mission", parts=write("b.csv", HEAD + "U2,X,1,1e6,,,,,,\n"), phase=CRUISE, limit="1 /day")
    assert (nothing["status"], nothing["verdicts"][0]["value"]) == ("not assessed", None)
    catalog.report("run", nothing["run"], output="nothing.html")


@pytest.mark.slow
def test_on_the_ground_in_fit_with_waivers(catalog, files, write):
    rate = catalog.qualify("neutrons.csv", "jesd89")["verdicts"][0]
    options = {"parts": write("board.csv", HEAD + "U1,SRAM,2,1e6,,,,,,\n"), "phase": "life=3650:jesd89"}
    limit = f"{2e6 * rate['upper'] / 24e-9 * 1.01} FIT"
    assert catalog.run("mission", limit=limit, **options)["status"] == "partial pass"
    run = catalog.run("mission", limit=limit, waive=["alpha: low-alpha package", "thermal: no boron"], **options)
    assert run["status"] == "pass" and run["verdicts"][0]["value"] == pytest.approx(2e6 * rate["value"])
    catalog.report("run", run["run"], output="board.html")
    assert "FIT</b>" in Path("board.html").read_text()
    catalog.import_(
        "counts", write("neutrons.csv", files["neutrons.csv"].read_text().replace("1e10", "5e9")), "neutrons"
    )
    assert [new["new_status"] for new in catalog.rerun()["verdicts"] if new["device"] == "board"] == ["fail", "fail"]


@pytest.mark.slow
def test_flips_that_are_never_scrubbed_add_up_over_the_phases(catalog, write, rates):
    parts = write("board.csv", HEAD + "U1,SRAM,1,3.9e6,,,ECC,39,,\n")
    whole, halves = (
        figure(catalog.run("mission", parts=parts, phase=phases), "expected_failures", "board")["value"]
        for phases in (CRUISE, ["a=500:geo-solar-min", "b=500:geo-solar-min"])
    )
    assert halves == pytest.approx(whole) == pytest.approx(1e5 * 741 * (1000 * rates[0]["value"]) ** 2, rel=0.01)


@pytest.mark.slow
def test_a_solar_fluence_and_a_clean_test(catalog, files, write):
    catalog.import_("counts", "protons.csv")
    catalog.import_("counts", write("clean.csv", "device,particle,effect,LET,fluence,events\nADC,ion,SEL,80,1e7,0\n"))
    catalog.run("solar-protons", orbit="geo", name="flare")
    parts = write("board.csv", HEAD + "U1,SRAM,2,1e6,,,,,,\n")
    run = catalog.run("mission", parts=parts, phase=[CRUISE, "storm=flare"])
    fits = catalog.run("weibull-fit", counts="protons")["outputs"]["fits"]
    for_a_bit = catalog.run("fold", fits=fits, spectrum="flare")["estimates"][0]["value"]
    assert figure(run, "expected_events", "phase", label="storm")["value"] == pytest.approx(2e6 * for_a_bit)
    assert {"heavy ions in the phase storm", "heavy ions in SRAM"} <= set(run["verdicts"][0]["not_assessed"])
    clean = catalog.run("mission", parts=write("b.csv", HEAD + "U3,ADC,1,,,,,,,\n"), phase=CRUISE, limit="1 /day")
    chance = figure(clean, "probability_of_destructive_event")
    assert chance["value"] is None and chance["upper"] > 0 and clean["status"] == "pass"


@pytest.mark.slow
def test_a_storm_that_the_mean_hides_is_told_of(catalog, files, write):
    catalog.import_("counts", "ions.csv")
    catalog.run("space-spectrum", orbit="geo", solar_event="worst-day", name="flare")
    parts = write("board.csv", HEAD + "U1,SRAM,1,1e6,,,,,,\n")
    (alone,) = catalog.run("mission", parts=parts, phase="storm=flare", limit="1 /day")["verdicts"]
    run = catalog.run("mission", parts=parts, phase=[CRUISE, "storm=flare"], limit=f"{alone['upper'] / 3} /day")
    assert run["status"] == "partial pass" and "only as a part of the mean" in run["solar_events"]
    assert "While storm lasts, the rate may be 3 times the limit" in run["verdicts"][0]["notes"][-1]
    catalog.report("run", run["run"], output="board.html")
    assert "--rates" not in Path("board.html").read_text()  # their names are unknown to a new catalog


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("U1,SRAM,1,1e6,100,30,,,,\n", "--unit derating=percent"),
        ("U1,SRAM,,1e6,,,,,,\n", 'column "qty"'),
        ("U1,SRAM,1,1e6,,,Reed-Solomon,,,\n", "Write one of none"),
        ("U1,PolarFire LSRAM,1,,,,,,,\n", "needs the bits used"),
    ],
)
def test_refusals(catalog, write, row, message):
    catalog.show("polarfire-fits")
    with pytest.raises(InputError, match=message):
        catalog.run("mission", parts=write("board.csv", HEAD + row), phase=CRUISE)
