import shutil

import pytest

import sercat
from sercat import InputError, seeds

CELL = seeds.datasets()["semm-cell"].file.read_text()
QUICK = {"structure": "semm-cell", "packet_fc": 1, "least_charge_fc": 4}


@pytest.fixture(scope="module")
def collected(tmp_path_factory):
    catalog = sercat.Catalog(tmp_path_factory.mktemp("semm") / "sercat.duckdb")
    catalog.run("semm-collect", structure="planar-junction", source="po-210", events=200, packet_fc=1, name="planar")
    for source in ("aluminium", "solder", "ceramic"):
        catalog.run("semm-collect", source=source, events=600, name=source, **QUICK)
    catalog.run("semm-collect", source="neutron", energy_mev=[20, 100, 900], events=400, name="cosmic", **QUICK)
    return catalog.path


@pytest.fixture
def catalog(collected, catalog):
    shutil.copy(collected, catalog.path)
    return catalog


def of(answer, quantity):
    return [estimate for estimate in answer["estimates"] if estimate["quantity"] == quantity]


@pytest.mark.slow
def test_the_planar_junction_collects_236_fC_of_every_polonium_alpha(catalog):
    """5.304 MeV at 3.6 eV a pair."""
    events = catalog.sql("SELECT sum(charge_fC) AS fC FROM strikes WHERE dataset = 'planar' GROUP BY event")
    assert [event["fC"] for event in events] == pytest.approx([236] * 200, rel=0.02)
    under, over = (catalog.run("semm-rate", strikes="planar", qcrit_fc=q)["estimates"][0] for q in (231, 241))
    assert (under["value"], over["value"]) == (1, None)
    assert under["lower"] == pytest.approx(0.025 ** (1 / 200)) == pytest.approx(1 - over["upper"])


def test_a_films_rate_is_its_flux_times_the_area_of_a_bit(catalog):
    answer = catalog.run("semm-rate", strikes="planar", qcrit_fc=100, emission="po-210=0.5", bits=30, limit="1 /day")
    per_day = 0.5 * 24 * 1e-4
    assert [of(answer, q)[0]["value"] for q in ("rate", "device_rate")] == pytest.approx([per_day, 30 * per_day])
    assert of(answer, "highest_emission")[0]["value"] == pytest.approx(0.5 / of(answer, "device_rate")[0]["upper"])
    assert answer["status"] == "partial pass" and "the sum leaves out neutron" in " ".join(answer["warnings"])


def test_probabilities_are_those_that_sql_counts(catalog):
    query = """SELECT count(DISTINCT event) AS failed FROM (
        SELECT event FROM strikes WHERE dataset = 'ceramic' GROUP BY event, cell_x, cell_y
        HAVING sum(charge_fC * CASE terminal WHEN 'high' THEN 1 WHEN 'low' THEN -0.3 ELSE 0 END) > 12)"""
    answer = catalog.run("semm-rate", strikes="ceramic", qcrit_fc=12, name="judged")
    (counted,), (point,) = catalog.sql(query), catalog.sql("FROM curves WHERE over_nominal = 1")
    assert 0 < of(answer, "failure_probability")[0]["value"] == pytest.approx(counted["failed"] / 600)
    assert point["probability"] == pytest.approx(counted["failed"] / 600)
    assert any("packets are large" in text for text in answer["warnings"])


@pytest.mark.slow
def test_a_budget_adds_up_and_is_judged(catalog, cli, tmp_path):
    words = [word for name in ("aluminium", "solder", "ceramic", "cosmic") for word in ("--strikes", name)]
    words = ["run", "semm-rate", *words, "--spectrum", "jesd89", "--qcrit-fc", 25, "--json", "--limit"]
    failed = cli(*words, "1e8 FIT")
    assert (failed.code, failed.json["status"]) == (1, "fail")
    assert of(failed.json, "rate")[0]["value"] == pytest.approx(sum(e["value"] for e in of(failed.json, "source_rate")))
    assert of(failed.json, "flux_share_outside")[0]["value"] == pytest.approx(0.126, abs=0.002)  # Gordon's formula
    (highest,) = (e["value"] for e in of(failed.json, "highest_emission") if e["label"] == "ceramic")
    passed = cli(*words, "1e8 FIT", "--emission", f"ceramic={highest}")
    assert (passed.code, passed.json["status"]) == (0, "partial pass") and of(passed.json, "margin")[0]["value"] < 1.1
    assert of(passed.json, "margin")[0]["details"]["not_assessed"] == ["neutrons outside 20 to 900 MeV"]
    catalog.report("run", failed.json["run"], output="run.html")
    page = (tmp_path / "run.html").read_text()
    assert all(text in page for text in ("status fail", "Failure curve", "Waveforms", "Alpha sources", "FIT/Mbit"))
    assert page.count('class="verdict"') == 1


def test_the_cosmic_rate_is_that_of_its_response_and_the_beam_rate_its_cross_section(catalog, write):
    site = write("site.csv", "particle,energy_MeV,flux_per_cm2_s_MeV\nneutron,20,1e-4\nneutron,900,1e-7\n")
    answer = catalog.run("semm-rate", strikes="cosmic", qcrit_fc=25, spectrum=site, beam_flux_per_cm2_s=1e5, name="r")
    (row,) = catalog.sql("FROM responses WHERE energy_MeV = 100 AND qcrit_fC = 25")
    assert of(answer, "beam_rate")[1]["value"] == pytest.approx(row["sigma_cm2_per_bit"] * 1e5 * 86400)
    counts = write("c.csv", f"device,particle,energy_MeV,sigma_cm2_per_bit\nX,neutron,100,{row['sigma_cm2_per_bit']}\n")
    rate, charge = catalog.run("one-shot", response="r", counts=counts, spectrum=site)["estimates"]
    assert (rate["value"], charge["value"]) == pytest.approx((of(answer, "rate")[0]["value"], 25), rel=1e-6)


def test_a_sum_is_compared_with_an_observation(catalog, write):
    catalog.import_("observations", write("o.csv", "device,environment,rate,unit\nX,jesd89,5000,FIT/Mbit\n"))
    catalog.run("semm-rate", strikes=["cosmic", "solder"], qcrit_fc=25, spectrum="jesd89", device="X")
    (row,) = catalog.sql("FROM comparisons")
    assert row["ratio"] == pytest.approx(row["value"] / 24e-15 / 5000) and row["synthetic"]


def test_a_file_and_options_say_the_same(catalog):
    by_file = catalog.run("semm-rate", strikes="ceramic", circuit="semm-cell-circuit", tolerance_percent=20)
    charges = ["high=0.05:30,0.5:44,5:180", "low=30"]
    by_options = catalog.run("semm-rate", strikes="ceramic", terminal_qcrit_fc=charges, tolerance_percent=20)
    assert [e["value"] for e in by_file["estimates"]] == [e["value"] for e in by_options["estimates"]]
    assert of(by_file, "rate_spread")[0]["value"] > 0
    again = catalog.run("semm-rate", strikes="ceramic", circuit="semm-cell-circuit", tolerance_percent=20)
    assert again["outputs"] == by_file["outputs"]


@pytest.mark.slow
def test_strikes_pass_through_a_bundle_and_verify(catalog, tmp_path):
    run = catalog.run("semm-rate", strikes=["cosmic", "solder"], circuit="semm-cell-circuit", spectrum="jesd89")["run"]
    catalog.bundle_export([run], "all.zip")
    other = sercat.Catalog(tmp_path / "other.duckdb")
    other.bundle_import("all.zip")
    assert [run["status"] for run in other.verify()["runs"]] == ["identical"] * 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"strikes": ["solder", "solder"], "qcrit_fc": 30}, "counted twice"),
        ({"strikes": ["solder", "planar"], "qcrit_fc": 30}, "different structures"),
        ({"qcrit_fc": 3}, "lower --least-charge-fc"),
        ({"terminal_qcrit_fc": "high=30"}, "terminal low has no critical charge"),
        ({"qcrit_fc": 30, "weight": "hihg=1"}, "once for each of high, low"),
        ({"qcrit_fc": 30, "weight": "high=0"}, "nothing can fail"),
        ({"qcrit_fc": 30, "terminal_qcrit_fc": "high=2:30,1:40"}, "decay times must rise"),
        ({"limit": "5 FIT"}, "needs a critical charge"),
        ({"qcrit_fc": 30, "spectrum": "jesd89"}, "none of the --strikes"),
    ],
)
def test_what_semm_rate_refuses(catalog, options, message):
    with pytest.raises(InputError, match=message):
        catalog.run("semm-rate", **{"strikes": "solder", **options})


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("x_um = [2.3, 2.7]", "x_um = [1.9, 2.7]", '"high drain" and "trench" overlap'),
        ('name = "high"\n', 'name = "high"\n[[terminal]]\nname = "idle"\n', '"idle" has no junction'),
        ("x_um = [3, 4.5]", "x_um = [3, 45]", '"low drain" leaves the cell'),
        ("[0.5, 3]]", "[1, 2.2]]", '"high corner" has no area'),
        ('terminal = "low"', 'terminal = "lo"', 'names the terminal "lo"'),
        ('emitter = "po-210"', 'emitter = "th-230"', 'source.2: there is no emitter "th-230"'),
        ("bottom_um = 105", "bottom_um = 50", '"solder" and "ceramic" overlap'),
        ("height_um = 100\n", "", "source.2: a cylinder takes diameter_um and height_um"),
        ("size_um = [10000, 10000]\n", "", "chip.size_um"),
    ],
)
def test_a_mistake_in_a_layout_is_refused_by_name(catalog, write, old, new, message):
    assert CELL.count(old) == 1
    with pytest.raises(InputError, match=message):
        catalog.import_("structure", write("cell.toml", CELL.replace(old, new)))


def test_each_method_says_what_a_structure_lacks(catalog):
    with pytest.raises(InputError, match=r"needs a \[\[terminal\]\]"):
        catalog.run("semm-collect", structure="sram-65nm", source="po-210")
    with pytest.raises(InputError, match="no sensitive volume"):
        catalog.run("neutron-response", structure="planar-junction")


@pytest.mark.slow
def test_collection_without_diffusion_is_the_sensitive_volume(catalog, write):
    """Two separate samplings of the same physics: within four standard errors."""
    box = "x_um = [0, 2]\ny_um = [0, 3]\ndepth_um = [0, 2]\n"
    write(
        "box.toml",
        '[[layer]]\nrole = "oxide"\nmaterial = "polyimide"\nthickness_um = 20\n'
        '[[layer]]\nrole = "silicon"\nmaterial = "silicon"\nthickness_um = 60\n[cell]\npitch_um = [4, 4]\n'
        f'[[volume]]\n{box}[[region]]\nkind = "junction"\nterminal = "n"\n{box}[[terminal]]\nname = "n"\n'
        "[collection]\ndiffusivity_cm2_s = 0.01\nlifetime_ns = 1e-4\n",
    )
    options = {"structure": "box.toml", "energy_mev": [14, 150]}
    catalog.run("semm-collect", source="neutron", events=20_000, packet_fc=0.5, name="box-strikes", **options)
    catalog.run("semm-rate", strikes="box-strikes", name="walked")
    catalog.run("neutron-response", histories=30_000, name="boxed", **options)
    pairs = catalog.sql(
        """SELECT (a.sigma_cm2_per_bit - b.sigma_cm2_per_bit)
            / sqrt(a.error_cm2_per_bit ^ 2 + b.error_cm2_per_bit ^ 2) AS z
        FROM responses a JOIN responses b USING (energy_MeV, qcrit_fC)
        WHERE a.dataset = 'walked' AND b.dataset = 'boxed' AND qcrit_fC IN (5, 20, 50)"""
    )
    assert len(pairs) == 6 and all(abs(pair["z"]) < 4 for pair in pairs)


SLAB = """
[[layer]]
role = "package"
material = "polyimide"
thickness_um = 25
[[layer]]
role = "silicon"
material = "silicon"
thickness_um = 80
[cell]
pitch_um = [100, 100]
[chip]
size_um = [10000, 10000]
[[doping]]
depth_um = 0
per_cm3 = 1e15
[collection]
lifetime_ns = 0.0001
[[terminal]]
name = "j"
shared = true
"""
JUNCTION = '[[region]]\nkind = "junction"\nterminal = "j"\nx_um = [0, 100]\ny_um = [0, 100]\ndepth_um = [0, 0.2]\n'
SOURCE = '[[source]]\nmaterial = "tin"\nemitter = "po-210"\nemission_per_cm2_h = 1\ndetector_threshold_MeV = 1\n'
LID = SOURCE + 'name = "alpha"\nshape = "bar"\nsize_um = [1e4, 1e4, 100]\nmiddle_um = [5e3, 5e3]\nbottom_um = 30\n'
RING = SOURCE + 'name = "ring"\nshape = "cylinder"\ndiameter_um = 9900\nheight_um = 25\nwall_um = 10\n'


def _charge(catalog, write, text, source):
    answer = catalog.run("semm-collect", structure=write("slab.toml", text), source=source, events=500, packet_fc=1)
    return of(answer, "collected_charge")[0], answer["outputs"]["strikes"]


@pytest.mark.slow
def test_the_layers_go_on_inside_a_hollow_source(catalog, write):
    ring = RING + "middle_um = [5e3, 5e3]\nbottom_um = 0\n"
    (bare, _), (ringed, strikes) = (
        _charge(catalog, write, SLAB + JUNCTION + LID + more, "alpha") for more in ("", ring)
    )
    assert ringed["details"]["trials"] == pytest.approx(bare["details"]["trials"], rel=0.05)
    # A source's name is not its particle's: with the ring alone, the lid called alpha is still missing.
    assert "ring" in of(catalog.run("semm-rate", strikes=strikes, qcrit_fc=30), "rate")[0]["details"]["not_assessed"]
    strikes = _charge(catalog, write, SLAB + JUNCTION + LID + ring, "ring")[1]
    assert "alpha" in of(catalog.run("semm-rate", strikes=strikes, qcrit_fc=30), "rate")[0]["details"]["not_assessed"]


def test_a_contact_over_a_junction_leaves_it_its_funnel(catalog, write):
    contact, junction = JUNCTION.replace("junction", "contact"), JUNCTION + "funnel_um = 5\n"
    alone, covered = (_charge(catalog, write, SLAB + more + junction, "po-210")[0] for more in ("", contact))
    assert covered["value"] == pytest.approx(alone["value"], rel=0.02)


@pytest.mark.parametrize(
    ("material", "energies", "missing"),
    [("polyimide", [1, 2], "neutrons outside 1 to 2 MeV"), ("bpsg", [2, 1000], "thermal neutrons")],
)
def test_neutrons_that_were_not_simulated_make_a_pass_partial(catalog, write, material, energies, missing):
    structure = write("slab.toml", SLAB.replace("polyimide", material) + JUNCTION)
    catalog.run("semm-collect", structure=structure, source="neutron", energy_mev=energies, events=100, name="few")
    answer = catalog.run("semm-rate", strikes="few", spectrum="jesd89", qcrit_fc=300, limit="1e12 FIT/Mbit", failures=2)
    assert missing in of(answer, "margin")[0]["details"]["not_assessed"] and answer["status"] == "partial pass"
    assert any("one failure or more" in warning for warning in answer["warnings"])
