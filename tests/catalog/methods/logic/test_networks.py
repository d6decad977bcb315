import html
import shutil

import pytest

import sercat
from sercat import InputError

needs_ngspice = pytest.mark.usefixtures("ngspice")


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    catalog = sercat.Catalog(tmp_path_factory.mktemp("networks") / "sercat.duckdb")
    return catalog.path, catalog.run("bpnn-train", netlist=["alu-8", "counter-16"], samples=600, name="net")


@pytest.fixture
def catalog(trained, catalog):
    shutil.copy(trained[0], catalog.path)
    return catalog


@pytest.fixture(scope="module")
def freepdk45(shared):
    return [shared / f"samples/circuits/spice_models/{type}MOS_VTL.inc" for type in "NP"]


def of(answer, quantity):
    return [estimate for estimate in answer["estimates"] if estimate["quantity"] == quantity]


@pytest.mark.slow
def test_training_is_judged_stored_and_repeatable(catalog, trained, monkeypatch, tmp_path):
    precision = {e["label"]: e["value"] for e in of(trained[1], "mean_precision")}
    assert precision["variant, unseen circuits"] > precision["paper, unseen circuits"]
    assert (precision["zero-delay, unseen circuits"] > precision["variant, unseen circuits"]) == any(
        "zero-delay on unseen circuits: precision" in w for w in trained[1]["warnings"]
    )
    assert "where the paper used SPICE" in catalog.show("net")["source"]
    assert catalog.sql(
        "SELECT sum(samples) AS n FROM network_scores WHERE predictor = 'paper' AND tested_on LIKE 'unseen%'"
    ) == [{"n": 600}]
    monkeypatch.setenv("SERCAT_THREADS", "1")
    catalog.bundle_export(trained[1]["run"], "net.zip")
    (other := sercat.Catalog(tmp_path / "other.duckdb")).bundle_import("net.zip")
    assert [run["status"] for run in other.verify()["runs"]] == ["identical"]
    catalog.report("run", trained[1]["run"], output="net.html")
    assert "Unseen: recall" in (tmp_path / "net.html").read_text()


@pytest.mark.slow
def test_the_papers_network_has_its_shape(catalog):
    answer = catalog.run("bpnn-train", netlist="alu-8", design="paper", samples=100, name="theirs")
    layers = catalog.sql(
        "SELECT max(from_unit), max(to_unit) FROM network_weights WHERE dataset = 'theirs'"
        " GROUP BY layer ORDER BY 1 DESC"
    )
    assert [tuple(layer.values()) for layer in layers] == [(20, 15), (15, 10)]
    assert any("no circuit was left out" in text for text in answer["warnings"])


def test_the_papers_setting_is_scored_beside_the_one_at_one_half(catalog, trained, tmp_path):
    answer = trained[1]
    precision = {e["label"]: e["value"] for e in of(answer, "mean_precision")}
    assert precision["paper-setting, single paths held out"] > precision["paper, held-out samples"]
    assert "paper-setting stretched to all pairs, unseen circuits" in precision
    stored = catalog.sql(
        "SELECT predictor, tested_on, class, correct / predicted AS value FROM network_scores WHERE predicted > 0"
        " AND (predictor = 'paper' OR predictor = 'paper-setting' AND tested_on LIKE 'single%')"
    )
    shown = {
        (e["details"]["predictor"], e["details"]["tested_on"], e["details"]["class"], e["value"])
        for e in of(answer, "compared_precision")
    }
    assert shown == {tuple(row.values()) for row in stored} and len({row[:2] for row in shown}) == 4
    assert {e["details"]["predictor"] for e in of(answer, "precision")} == {"variant"}
    share = {e["device"]: e["value"] for e in of(answer, "single_path_share")}
    assert share["alu-8"] < share[None] < share["counter-16"] == 1  # a counter's carry chain never reconverges
    assert any(f"single-path pairs alone: {share[None]:.0%} of the pairs" in text for text in answer["warnings"])
    catalog.report("run", answer["run"], output="net.html")
    page = html.unescape((tmp_path / "net.html").read_text())
    assert "Paper's setting, unseen" in page and "comes from that simulation, not from the network" in page


@pytest.mark.parametrize("design", ["paper", "paper-setting"])
@pytest.mark.slow
def test_only_a_network_of_the_papers_setting_reads_real_signals(catalog, write, design):
    """By hand: a pulse at p passes when s is 1. That is so in 1 of 8 vectors behind an AND, and 7 behind an OR."""
    catalog.run("bpnn-train", netlist="alu-8", design=design, samples=300, name="kept")
    passes = {}
    for side in ("AND", "OR"):
        text = "".join(f"INPUT({net})\n" for net in "abcd") + f"OUTPUT(y)\np = NOT(a)\ns = {side}(b, c, d)\n"
        answer = catalog.run("bpnn", netlist=write(f"{side}.bench", text + "y = AND(p, s)\n"), network="kept", let=99.8)
        query = "SELECT propagation_probability FROM gate_sensitivities WHERE run = $run AND gate = 'p'"
        passes[side] = catalog.sql(query, {"run": answer["run"]})[0]["propagation_probability"]
    assert passes["AND"] == passes["OR"] if design == "paper" else passes["AND"] < passes["OR"]
    assert any("the variant is far closer" in text for text in answer["warnings"])
    assert any("single-path pairs alone" in text for text in answer["warnings"]) == (design == "paper-setting")


@pytest.mark.slow
def test_too_few_single_paths_stop_only_the_papers_setting(catalog, write):
    netlist = write("twice.bench", "INPUT(a)\nOUTPUT(y)\np = NOT(a)\nq = NOT(p)\ny = AND(q, q)\n")
    answer = catalog.run("bpnn-train", netlist=netlist, samples=20)
    assert "too few gates have a single path to score the paper's setting" in answer["warnings"]
    with pytest.raises(InputError, match="single path for --design paper-setting: give a larger --netlist"):
        catalog.run("bpnn-train", netlist=netlist, samples=20, design="paper-setting")


def test_cross_sections_are_for_gates_and_circuits(catalog):
    answer = catalog.run("bpnn", netlist="adder-16", network="net", let=18.2, clock_ps=1500, fluence=1e11)
    found = {e["quantity"]: e for e in answer["estimates"]}
    details, masking = (
        found["cross_section"]["details"],
        catalog.run("logic-masking", netlist="adder-16")["estimates"][0],
    )
    assert details["width_ps"] == pytest.approx(150) and not any(
        e["in_sample"] or "bit" in e["unit"] for e in found.values()
    )
    assert found["propagation_probability"]["value"] == pytest.approx(masking["value"], abs=0.02)
    assert found["injections"]["value"] == round(1e11 * details["area_cm2"])
    eq_12 = found["upset_flip_flops"]["value"] / 1e11 / details["gates"]
    assert found["gate_upset_cross_section"]["value"] == pytest.approx(eq_12, rel=0.04)
    assert found["failing_strikes"]["value"] / 1e11 == pytest.approx(found["cross_section"]["value"], rel=0.04)
    with pytest.raises(InputError, match="outside the table of pulse widths, 15.2 to 99.8"):
        catalog.run("bpnn", netlist="adder-16", network="net", let=5)


def test_a_training_circuit_is_in_sample_and_long_pulses_are_capped(catalog):
    answer = catalog.run("bpnn", netlist="alu-8", network="net", clock_ps=400)
    assert (
        all(e["in_sample"] for e in answer["estimates"]) and "at LET 99.8 the pulse outlasts" in answer["warnings"][0]
    )
    fit = catalog.run("weibull-fit", counts=answer["outputs"]["counts"])["outputs"]["fits"]
    assert catalog.run("irpp", fits=fit, spectrum="geo-solar-min")["estimates"][0]["in_sample"]
    area_cm2 = answer["estimates"][0]["details"]["area_cm2"]
    assert of(answer, "cross_section")[0]["value"] == pytest.approx(area_cm2 * answer["estimates"][0]["value"])


def test_glitches_are_warned_of_and_without_them_the_simulator_agrees(catalog):
    options = {"let": 21.2, "clock_ps": 3000, "fluence": 2e10}
    assert "glitches" in " ".join(catalog.run("bpnn", netlist="multiplier-8", network="net", **options)["warnings"])
    plain, simulated = (
        catalog.run("bpnn", netlist="counter-16", predictor=p, **options) for p in ("zero-delay", "simulator")
    )
    assert not any("glitches" in text for text in plain["warnings"])
    assert of(plain, "cross_section")[0]["value"] == pytest.approx(of(simulated, "cross_section")[0]["value"], rel=0.1)


@pytest.mark.slow
def test_a_rate_in_orbit_is_a_range_until_the_onset_is_known(catalog):
    def rate(**options):
        counts = catalog.run("bpnn", netlist="adder-16", network="net", clock_ps=2000, **options)["outputs"]["counts"]
        return catalog.run(
            "irpp", fits=catalog.run("weibull-fit", counts=counts)["outputs"]["fits"], spectrum="geo-solar-min"
        )

    open_, closed = rate(), rate(pulse=["2=0", "5=70", "15=150", "40=300", "100=400"])
    (wide,), (narrow,) = open_["estimates"], closed["estimates"]
    assert wide["upper"] > 15 * wide["lower"] and any("leave the onset open" in text for text in open_["warnings"])
    assert narrow["upper"] < wide["upper"] / wide["lower"] / 5 * narrow["lower"] and not any(
        "onset open" in text for text in closed["warnings"]
    )
    assert rate(fluence=1e7)["estimates"][0]["value"] == wide["value"]  # a few ions leave chance zeros
    assert any("slow gates narrow many pulses" in text for text in closed["warnings"])
    sparse = rate(pulse=["2=0", "5=70", "15=150", "40=300", "100=400"], let=[2, 15, 40, 100])["estimates"][0]
    assert sparse["lower"] < narrow["value"] < sparse["upper"]
    behind = catalog.sql(f"SELECT dataset FROM calibrations WHERE run = '{open_['run']}'")
    assert {"alu-8", "counter-16", "net", "adder-16"} <= {row["dataset"] for row in behind}


def test_without_ngspice_the_command_says_how_to_get_it(cli, monkeypatch):
    monkeypatch.setenv("PATH", "")
    done = cli("run", "spice-check", "--netlist", "alu-8")
    assert done.code == 2 and "apt install ngspice" in done.err


@pytest.mark.parametrize("line", [".control", ".include other.sp", ".model a nmos vto={shell}", ".model a nmos v.x=1"])
def test_a_file_of_models_gives_only_numbers(catalog, write, line):
    with pytest.raises(InputError, match="m.sp, line 2"):
        catalog.import_("transistors", write("m.sp", f".model b pmos vto=-0.3\n{line}\n"))


@needs_ngspice
@pytest.mark.slow
def test_the_simulator_agrees_with_spice_and_always_no_would_not(catalog, shared, freepdk45):
    answer = catalog.run(
        "spice-check", netlist=shared / "samples/circuits/bench/iscas89/s27.bench", models=freepdk45, strikes=40
    )
    assert of(answer, "agreement")[0]["value"] >= 0.9 and 0.25 <= of(answer, "latched_in_spice")[0]["value"] <= 0.75
    (counted,) = catalog.sql(
        "SELECT count_if(latched_in_spice = latched_in_simulator) AS same, count(DISTINCT type) AS types"
        " FROM spice_strikes"
    )
    assert counted == {"same": round(40 * of(answer, "agreement")[0]["value"]), "types": 2}


@needs_ngspice
@pytest.mark.slow
def test_names_never_reach_the_deck_and_a_network_is_scored(catalog, write):
    text = "INPUT(.control)\nINPUT(shell)\nOUTPUT(.endc)\n$x;rm = NAND(.control, shell)\n.endc = NOR($x;rm, shell)\n"
    answer = catalog.run("spice-check", netlist=write("odd.bench", text), strikes=3, network="net")
    deck = catalog.sql("FROM spice_decks")[0]["deck"]
    assert ".tran" in deck and not any(name in deck for name in (".control", "shell", ".endc", ";rm"))
    # By hand: the NAND's flip passes when `shell` is 0, and the NOR is the output.
    assert [(e["details"]["class"], e["value"]) for e in of(answer, "recall")] == [(0.5, 1), (1, 1)]


@needs_ngspice
@pytest.mark.slow
def test_one_gate(catalog, freepdk45):
    """Once the current has decayed below the gate's drive the pulse ends, so doubling the charge adds 50 ps x ln 2."""
    options = {
        "gate": "inv",
        "models": freepdk45,
        "charge_fc": [10, 200, 400],
        "load_ff": [2, 20],
        "temperature_c": [25, 100],
    }
    answer = catalog.run("spice-check", **options)
    critical = {e["label"]: e["value"] for e in of(answer, "critical_charge")}
    width = {e["label"]: e["value"] for e in of(answer, "pulse_width")}
    for type in ("NMOS", "PMOS"):
        assert (
            critical[f"{type}, 20 fF, 25 C"] > critical[f"{type}, 2 fF, 25 C"] > critical[f"{type}, 2 fF, 100 C"] > 10
        )
        none, once, twice = (width[f"{type}, 2 fF, 25 C, {charge} fC"] for charge in options["charge_fc"])
        assert none == 0 and twice - once == pytest.approx(34.7, abs=3) and width[f"{type}, 2 fF, 100 C, 200 fC"] > once
