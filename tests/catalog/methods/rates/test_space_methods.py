import numpy as np
import pytest

FITS = "device,particle,sigma_sat_cm2_per_bit,onset,width,shape,bits\n"
LIMIT = -np.log(0.025)  # events, for none seen


def values(run, quantity="rate"):
    return [estimate["value"] for estimate in run["estimates"] if estimate["quantity"] == quantity]


def test_rpp_is_irpp_with_a_step(catalog, write):
    step = write("step.csv", FITS + "A,ion,6e-8,4,1e-6,1,1")
    box = {"spectrum": "geo-solar-min", "x_um": 2, "y_um": 3, "depth_um": 1, "funnel_um": 0.5}
    expected = pytest.approx(values(catalog.run("irpp", fits=step, **box)), rel=0.002)
    assert values(catalog.run("rpp", qcrit_fc=4 * 1.5 * 10.37, **box)) == expected  # LET 1 leaves 10.37 fC in 1 um
    assert values(catalog.run("rpp", fits=step, **box)) == expected


def test_rpp_face_by_hand(catalog, write, files):
    step = write("step.csv", FITS + "A,ion,1e-8,1,1e-6,1,1")
    run = catalog.run("rpp-face", fits=step, spectrum="orbit.csv", x_um=1, y_um=1, depth_um=0.5, funnel_ratio=1)
    assert values(run) == pytest.approx(
        [np.pi * 1.5 * 1e-8 * 0.003 / (4 * np.pi) * 86400], rel=0.005
    )  # a cube: f = 6/4


def test_figure_of_merit(catalog):
    run = catalog.run("petersen-fom", fits="geng-table-1", device="93L422")
    assert values(run) == pytest.approx([485 * 2.6e-5 / (0.6 + 4.4 * 0.288 ** (1 / 0.7)) ** 2], rel=0.003)
    assert run["estimates"][0]["environment"] == "geo-solar-min"


def bendel_sigma(energy, a, b):
    return 1e-12 * (b / a) ** 14 * (1 - np.exp(-0.18 * np.sqrt(max(energy - a, 0) * np.sqrt(18 / a)))) ** 4


@pytest.mark.parametrize(("b", "energies"), [(24, [60]), (17, [10, 30, 60, 200])])
@pytest.mark.slow
def test_bendel_fit_finds_its_curve_and_fold_takes_it(catalog, write, files, b, energies):
    rows = "".join(f"A,p,{e},1e12,{round(bendel_sigma(e, 18, b) * 1e18)},1e6\n" for e in energies)
    run = catalog.run(
        "bendel-fit", counts=write("runs.csv", "device,particle,energy,fluence,events,bits\n" + rows), name="b"
    )
    assert values(run, "bendel_a") + values(run, "bendel_b") == pytest.approx([18, b], rel=1e-3)
    rate = catalog.run("fold", fits="b", spectrum="belt.csv")["estimates"][0]
    energy = np.geomspace(18, 1000, 5000)
    by_hand = np.trapezoid([bendel_sigma(e, 18, b) * min(1, (100 / e) ** 3) for e in energy], energy) * 86400
    assert rate["lower"] < by_hand < rate["upper"] < 1.05 * by_hand
    published = write("given.csv", f"device,particle,Bendel A,Bendel B\nA,p,18,{b}")
    assert values(catalog.run("fold", fits=published, spectrum="belt.csv")) == pytest.approx([by_hand], rel=1e-3)
    catalog.export("b", "copy.csv")
    assert catalog.import_("fits", "copy.csv")["sha256"] == catalog.show("b")["sha256"]


def test_upper_bound_for_protons_by_hand(catalog, write, files):
    runs = write("runs.csv", "device,particle,energy,fluence,events\nA,p,50,1e10,0\nA,p,200,1e10,0")
    (limit,) = catalog.run("upper-bound", counts=runs, spectrum="belt.csv")["estimates"]
    # Both runs bound the cross section up to 50 MeV, and only the second above. The belt has 49.9 and 99.5 /cm2/s
    # there.
    assert limit["value"] is None
    assert limit["upper"] == pytest.approx((LIMIT / 2e10 * 49.9 + LIMIT / 1e10 * 99.5) * 86400, rel=1e-4)


@pytest.mark.slow
def test_upper_bound_for_ions_holds_for_curves_that_could_have_hidden(catalog, write):
    def bound(let, fluence=1e7):
        runs = write(f"{let}-{fluence:g}.csv", f"device,particle,let,fluence,events,bits\nA,ion,{let},{fluence},0,1")
        return catalog.run("upper-bound", counts=runs, spectrum="geo-solar-min")["estimates"][0]

    def highest_rate(curves):
        return max(values(catalog.run("irpp", fits=write("hidden.csv", FITS + curves), spectrum="geo-solar-min")))

    # Any curve may hide from the strict bound; from the judged one, those within its least LET and its factor of 100.
    assert bound(40)["details"]["strict_per_day"] > highest_rate("faint,ion,3e-7,0,0.01,1,1\nhard,ion,1,40,0.01,1,1")
    assert bound(40)["upper"] > highest_rate("faint,ion,3e-7,0.1,0.01,1,1\nhard,ion,3e-5,40,0.01,1,1")
    uppers = [bound(*test)["upper"] for test in ((10,), (40,), (80,), (80, 1e8))]
    assert uppers == sorted(set(uppers), reverse=True)


def test_qualify_falls_back_on_bendel_and_on_a_bound(catalog, write):
    rows = "A,ion,60,,1e7,0\nA,p,,30,1e10,40\nA,p,,200,1e10,200\n"
    runs = write("runs.csv", "device,particle,let,energy,fluence,events\n" + rows)
    (verdict,) = catalog.qualify(runs, "geo-solar-min", "r.html", limit="1 /day")["verdicts"]
    assert (verdict["methods"], verdict["included"]) == (["upper-bound", "fold"], ["heavy ions", "protons"])


@pytest.fixture
def flown(catalog, write):
    """Synthetic observations, from a volume that is among the candidates."""
    truth = catalog.run(
        "irpp", fits="geng-table-1", spectrum="geo-solar-min", x_um=1, y_um=1, depth_um=2, funnel_um=2.667
    )
    rows = "".join(f"{e['device']},geo-solar-min,{e['value']},1/bit/day\n" for e in truth["estimates"])
    return write("flown.csv", "device,environment,rate,unit\n" + rows)


def test_a_shared_volume_is_recovered_and_what_rests_on_it_is_in_sample(catalog, flown):
    run = catalog.run(
        "calibrate-volume", fits="geng-table-1", observations=flown, spectrum="geo-solar-min", shared=True
    )
    assert [values(run, name)[0] for name in ("box_x", "box_depth", "box_funnel")] == [1, 2, 2.667]
    assert values(run, "left_out_error_factor") == pytest.approx([1])
    later = catalog.run("irpp", fits=run["outputs"]["fits"], spectrum="geo-solar-min")
    assert values(later) == values(run)
    marks = catalog.sql(
        "SELECT run, bool_and(in_sample) AS every, bool_or(in_sample) AS some FROM comparisons GROUP BY run"
    )
    assert {row["run"] for row in marks if row["every"]} == {run["run"], later["run"]} and sum(
        row["some"] for row in marks
    ) == 2
    assert "in-sample" in catalog.audit(later["estimates"][0]["estimate"])["marks"]


def test_each_device_alone_shows_its_ties(catalog, flown):
    run = catalog.run(
        "calibrate-volume",
        fits="geng-table-1",
        observations=flown,
        spectrum="geo-solar-min",
        box_um=["1x1x1", "2x2x2"],
        funnel_um=0,
    )
    assert len(values(run, "tied_ratio")) == 5  # without a funnel, only the box's proportions matter


def test_leaving_a_device_out_is_worse_than_in_sample(catalog):
    run = catalog.run(
        "calibrate-volume", fits="geng-table-1", observations="geng-observed", spectrum="geo-solar-min", shared=True
    )
    assert values(run, "left_out_error_factor") > values(run, "in_sample_error_factor")
    assert "stands in for unstated-orbit" in str(run["warnings"])


@pytest.mark.slow
def test_study_reproduces_the_papers_own_statistics(catalog, tmp_path):
    catalog.study("geng-rpp", "g.html")
    text = " ".join(
        (tmp_path / "g.html")
        .read_text()
        .replace("</td>", " ")
        .replace('<td class="figure">', "")
        .replace('<td class="">', "")
        .split()
    )
    assert "as printed 2x2x4 2.29 10.8 5.09 9.5" in text  # Table 2 prints 2.29, 10.81, 5.08 and 9.44
    assert catalog.sql("SELECT DISTINCT proxy FROM comparisons WHERE dataset = 'tdrs1-upsets'") == [{"proxy": False}]


@pytest.mark.parametrize(("particle", "points"), [("ion", (10, 20, 40, 80)), ("p", (30, 200))])
@pytest.mark.slow
def test_one_event_is_judged_no_better_than_none(catalog, write, particle, points):
    uppers = []
    for events in (0, 1):
        rows = "".join(f"A,{particle},{x},{x},1e7,{events * (x == points[-1])}\n" for x in points)
        runs = write(f"{events}.csv", "device,particle,let,energy,fluence,events\n" + rows)
        (verdict,) = catalog.qualify(runs, "geo-solar-min", "r.html")["verdicts"]
        assert verdict["methods"] == ["upper-bound"]
        uppers.append(verdict["upper"])
    assert uppers[0] < uppers[1]


def test_a_short_proton_test_leaves_faster_protons_unassessed(catalog, write):
    runs = write("runs.csv", "device,particle,energy,fluence,events\nA,p,5,1e10,0")
    assert "protons above 5 MeV" in catalog.qualify(runs, "geo-solar-min", "r.html")["verdicts"][0]["not_assessed"]


@pytest.mark.slow
def test_a_let_spectrum_brings_only_the_protons_computed_with_it(catalog, write, files):
    fits = write("fits.csv", FITS + "A,ion,1e-7,3,20,1.5,1000\nA,p,1e-13,10,20,1,1000")

    def spectra_of_mission():
        run = catalog.run("mission", fits=fits, phase="a=1:orb")
        return sorted(
            f"{i['dataset']}@{i['version']}" for i in catalog.show(run["run"])["inputs"] if i["role"] == "phase"
        )

    catalog.run("space-spectrum", orbit="geo", name="orb")
    catalog.import_("spectrum", "orbit.csv", "orb")
    assert spectra_of_mission() == ["orb@2"]
    catalog.run("space-spectrum", orbit="geo", solar="max", name="orb")
    assert spectra_of_mission() == ["orb-protons@2", "orb@3"]


def test_a_condition_without_a_curve_is_told_with_the_rates_of_the_others(catalog, write, files):
    runs = files["ions.csv"].read_text().replace("\n", ",1.0\n").replace("bits,1.0", "bits,vdd")
    catalog.run("weibull-fit", counts=write("two.csv", runs + "SRAM,ion,9,1e6,9000,1000000,0.8\n"), name="f")
    assert "(0.8 V) gave no curve" in str(catalog.run("mission", fits="f", phase="a=1:geo-solar-min")["warnings"])


def test_calibration_pools_counts_over_their_exposure(catalog, write):
    seen = write("seen.csv", "device,environment,events,bits,hours\n93422,x,500,1000,2400\n93422,x,0,1000,21600")
    rate = catalog.run("calibrate-volume", fits="geng-table-1", observations=seen, spectrum="geo-solar-min")[
        "estimates"
    ][0]
    assert rate["value"] / rate["details"]["ratio"] == pytest.approx(500 / 1000 / 1000)  # over 1000 days in all
