import pytest

from sercat import InputError, seeds
from sercat.catalog.intake import generated_seeds

QUICK = {"netlist": "counter-16", "strikes": 20_000}
# Two flip-flops in a ring, and a gate that feeds only the output.
RING = "INPUT(a)\nOUTPUT(y)\np = DFF(m)\nq = DFF(n)\nm = NAND(a, q)\nn = NOT(p)\ny = NOT(q)\n"


def by_quantity(answer):
    return {estimate["quantity"]: estimate for estimate in answer["estimates"]}


def test_the_generated_seeds_are_current(root):
    assert {name: (root / "seeds" / name).read_text() for name in generated_seeds.files()} == generated_seeds.files()


def test_a_bare_netlist_is_placed_marked_and_adds_up(catalog):
    answer = catalog.run("set-monte-carlo", **QUICK)
    found = by_quantity(answer)
    errors = found["error_probability"]
    assert all(estimate["synthetic"] and estimate["label"] == errors["label"] for estimate in answer["estimates"])
    assert errors["details"]["clock_ps"] == pytest.approx(1.1 * errors["details"]["critical_path_ps"], abs=1)
    shares = ("logical_masking", "electrical_masking", "timing_masking", "latched_share")
    assert sum(found[name]["value"] or 0 for name in shares) == pytest.approx(1)
    assert errors["value"] == pytest.approx(found["transient_probability"]["value"] * found["latched_share"]["value"])
    (tiles,) = catalog.sql("SELECT count(*), sum(strikes), sum(errors), sum(gates), sum(flip_flops) FROM tiles")
    assert list(tiles.values()) == [100, 20_000, errors["details"]["count"], 81, 16]
    hits = [gate["hits"] for gate in catalog.sql("FROM gate_sensitivities ORDER BY rank")]
    assert hits == sorted(hits, reverse=True) and sum(hits) == pytest.approx(errors["details"]["count"])
    assert [run["method"] for run in catalog.sql("FROM runs ORDER BY started_at")] == ["place", "set-monte-carlo"]
    assert catalog.verify()["ok"]


def test_gates_that_feed_a_flip_flop_of_their_own_tile(catalog, write):
    cells = {"p": ("DFF", 1), "m": ("NAND2", 5), "n": ("INV", 7), "y": ("INV", 8), "q": ("DFF", 51)}
    text = "DESIGN r ;\nUNITS DISTANCE MICRONS 1 ;\nDIEAREA ( 0 0 ) ( 100 100 ) ;\nCOMPONENTS 5 ;\n"
    text += "".join(f"- {name} {cell} + PLACED ( {x} 11 ) N ;\n" for name, (cell, x) in cells.items())
    placement = write("r.def", text + "END COMPONENTS\nEND DESIGN\n")
    catalog.run("set-monte-carlo", netlist=write("ring.bench", RING), placement=placement, strikes=100)
    tiles = catalog.sql("SELECT tile, gates, flip_flops, share_feeding_own FROM tiles WHERE gates + flip_flops > 0")
    assert [list(tile.values()) for tile in tiles] == [[11, 3, 1, 1 / 3], [16, 0, 1, None]]


def test_a_rate_in_fit(catalog):
    with pytest.raises(InputError, match="also needs --clock-ps"):
        catalog.run("set-monte-carlo", spectrum="jesd89", strike_probability=1e-4, **QUICK)
    found = by_quantity(
        catalog.run("set-monte-carlo", spectrum="jesd89", strike_probability=1e-4, clock_ps=1000, **QUICK)
    )
    errors = found["error_probability"]
    # JESD89: about 13 neutrons above 10 MeV for each cm2 and hour.
    per_day = 13 * 24 * errors["details"]["die_um2"] * 1e-8 * 1e-4 * errors["value"]
    assert found["device_rate"]["value"] == pytest.approx(per_day, rel=0.03)


def test_a_wide_gate_is_one_gate(catalog, write):
    names = [f"i{n}" for n in range(64)]
    text = (
        "".join(f"INPUT({name})\n" for name in names) + f"OUTPUT(y)\nn = NOT(i0)\ny = XOR(n, {', '.join(names[1:])})\n"
    )
    masking = catalog.run("logic-masking", netlist=write("wide.bench", text), vectors=256)["estimates"][0]
    assert (masking["value"], masking["details"]["gates"]) == (1, 2)
    assert by_quantity(catalog.run("set-monte-carlo", netlist="wide", strikes=5000))["logical_masking"]["value"] is None


@pytest.mark.slow
def test_the_study_takes_ones_own_files_and_the_report_says_what_is_left_out(cli, write, tmp_path, catalog):
    done = cli(
        "study",
        "placement-semt",
        "--netlist",
        write("s400.bench", RING),
        "--set",
        "strikes=500",
        "-o",
        "s.html",
        "--json",
    )
    assert done.code == 0 and len(done.json["runs"]) == 15
    assert {run["parameters"].get("strikes") for run in catalog.sql("FROM runs")} == {None, 500}
    assert all(text in (tmp_path / "s.html").read_text() for text in ("--set strikes=500", "too few to rank"))
    catalog.report("run", done.json["runs"][-1], output="run.html")
    page = (tmp_path / "run.html").read_text()
    assert (
        "Direct upsets of flip-flops are not" in page and "clock 2500 ps" in page and "probability of each tile" in page
    )


def test_benchmarks_come_from_circuitgraph_or_are_explained(catalog, monkeypatch):
    assert catalog.run("logic-masking", netlist="c17")["estimates"][0]["value"] == pytest.approx(0.822917, abs=1e-6)
    assert "circuitgraph" in catalog.show("c17")["source"]
    own = {name: seed for name, seed in seeds.datasets().items() if name not in seeds.benchmark_names()}
    monkeypatch.setattr(seeds, "datasets", lambda: own)
    with pytest.raises(InputError, match="pip install circuitgraph"):
        catalog.run("logic-masking", netlist="c880")
