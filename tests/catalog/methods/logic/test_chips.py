"""`flip-flop-derating`, workloads and `chip-rate`."""

import csv
import html

import numpy as np
import pytest

from sercat import InputError

# a to p to q to the output, which `open` lets through; `kept` holds for ever, and nothing reads it.
CHAIN = """INPUT(a)\nINPUT(open)\nOUTPUT(y)\nOUTPUT(flag)
p = DFF(a)\nq = DFF(p)\nkept = DFF(kept)\ncopy = DFF(p)\ny = AND(q, open)\nflag = XOR(q, copy)\n"""
VOTED = "INPUT(a)\nOUTPUT(y)\n" + "".join(f"n{k} = NOT(a)\nq{k} = DFF(n{k})\n" for k in "123")
VOTED += "y = LUT 0xE8 (q1, q2, q3)\n"
ALU = {"netlist": "alu-8", "flip_flop_rate": "500 FIT/Mbit", "clock_ps": 1000, "trials": 256}
FIT_PER_DAY = 24e-9


def fates(catalog, **options):
    run = catalog.run("flip-flop-derating", **options)["run"]
    rows = catalog.sql(f"FROM flip_flop_deratings WHERE run = '{run}'")
    return {r["flip_flop"]: [r[f"{fate}_probability"] for fate in ("failure", "latent", "detected")] for r in rows}


def values(answer):
    return {estimate["quantity"]: estimate["value"] for estimate in answer["estimates"]}


def vcd(levels_of_open):
    head = "$scope module tb $end $scope module dut $end $var wire 1 c clk $end $var wire 1 a a $end"
    head += " $var wire 1 o open $end $upscope $end $upscope $end $enddefinitions $end #0 0c 0a\n"
    return head + "".join(f"#{10 * n + 1} 0c {level}o\n#{10 * n + 5} 1c\n" for n, level in enumerate(levels_of_open))


def test_fates_by_hand(catalog, write):
    chain = write("chain.bench", CHAIN)
    found = fates(catalog, netlist=chain, observe="y")
    assert found["kept"] == [0, 1, 0] and found["copy"] == [0, 0, 0]
    assert found["p"][0] == pytest.approx(0.5, abs=0.03)  # four standard errors
    assert fates(catalog, netlist=chain, observe="y", cycles=1)["p"] == [0, 1, 0]
    # The comparison sees an upset of either copy, and none of what feeds both.
    alarmed = fates(catalog, netlist=chain, alarm="flag", hold="open=1")
    assert (alarmed["q"], alarmed["copy"], alarmed["p"]) == ([0, 0, 1], [0, 0, 1], [1, 0, 0])
    with pytest.raises(InputError, match='--observe: the netlist has no output "z"'):
        fates(catalog, netlist=chain, observe="z")


@pytest.mark.slow
def test_against_an_independent_simulation(catalog, shared):
    lines = (shared / "checks/logic/flip_flop_derating.csv").read_text().splitlines()
    rows = list(csv.DictReader(line for line in lines if not line.startswith("#")))
    for circuit, held in dict.fromkeys((row["circuit"], row["held"]) for row in rows):
        netlist = shared / f"samples/circuits/bench/iscas89/{circuit}.bench"
        found = fates(catalog, netlist=netlist, hold=held.split(), trials=32_768)
        for row in (row for row in rows if (row["circuit"], row["held"]) == (circuit, held)):
            expected = [float(row["failure"]), float(row["latent"]), 0]
            assert found[row["flip_flop"]] == pytest.approx(expected, abs=0.02)  # four standard errors of both


def test_a_held_reset_first_acts(catalog, write):
    """`running` is set only by the reset, and lets q out. From zeros, nothing would ever be seen."""
    text = "INPUT(rst)\nINPUT(a)\nOUTPUT(y)\nrunning = DFF(n)\nn = OR(running, rst)\nq = DFF(a)\ny = AND(q, running)\n"
    assert fates(catalog, netlist=write("r.bench", text), hold="rst=0")["q"] == [1, 0, 0]


def test_a_workload_gives_the_vectors(catalog, write):
    chain, workload = write("chain.bench", CHAIN), write("run.vcd", vcd([1, 0, 0, 0] * 64))
    assert fates(catalog, netlist=chain, workload=workload, observe="y")["q"][0] == pytest.approx(0.25, abs=0.03)
    catalog.run("logic-masking", netlist=chain, workload=write("shut.vcd", vcd([0] * 5)))
    assert {row["signal_probability"] for row in catalog.sql("FROM gate_sensitivities")} == {0}
    with pytest.raises(InputError, match="lacks the input open"):
        fates(catalog, netlist=chain, workload=write("bad.vcd", vcd([1] * 5).replace("o open", "o other")))
    with pytest.raises(InputError, match="is no VCD"):
        catalog.import_("workload", write("text.vcd", "some words"))
    assert catalog.verify()["ok"]


@pytest.mark.slow
def test_the_gcd_sample_runs_as_its_dump(catalog, shared):
    folder = shared / "samples/circuits/sky130"
    given = {"cells": folder / "sky130hd_tt.lib.gz", "workload": folder / "gcd_sky130hd.vcd.gz"}
    answer = catalog.run("flip-flop-derating", netlist=folder / "gcd_sky130hd.v", **given)
    assert any("only 25 cycles" in warning for warning in answer["warnings"])
    assert not any("does not give them" in warning for warning in answer["warnings"])


def test_triplication_leaves_only_the_voter(catalog, write):
    answer = catalog.run("chip-rate", **ALU | {"netlist": write("voted.bench", VOTED)})
    assert values(answer)["flip_flop_rate"] == 0
    assert [row["name"] for row in catalog.sql("FROM hardening WHERE rate_per_day > 0")] == ["y"]


def test_one_gate_in_closed_form(catalog, write):
    """The generic inverter is 0.38 by 1.4 um, and a window 40 ps. JESD89A has 12.96 /cm2/h above 10 MeV."""
    netlist = write("one.bench", "INPUT(a)\nOUTPUT(y)\ny = NOT(a)\n")
    answer = catalog.run(
        "chip-rate", netlist=netlist, clock_ps=1000, pulse_ps=160, strike_probability=1e-3, trials=8192
    )
    expected = 12.96 * 24 * 0.38 * 1.4e-8 * 1e-3 * (160 + 40) / 1000
    assert values(answer)["device_rate"] == pytest.approx(expected, rel=0.03)


def test_drawing_only_times_that_latch_agrees_with_drawing_all(catalog):
    """The reference is `inject` at even times. The multiplier's paths meet again, so its windows overlap."""
    from sercat.models.logic import binding, derating, generators, generic, machine, timing, transients, vectors
    from sercat.models.logic.graph import circuit_of

    circuit, rng, count = circuit_of(generators.multiplier(4), every_source=True), np.random.default_rng(0), 200_000
    graph, gates = circuit.graph, len(circuit.gates)
    delays = timing.timing_of(binding.bind(circuit, generic.generic_library()))
    pulses = derating.Pulses(np.ones(gates), np.zeros(gates, np.intp), np.ones((1, 64)), np.full(2, 150.0), 400.0)
    found = derating.pulse_fates(derating.Simulation(graph, machine.machine_of(circuit), trials=4096), delays, pulses)
    nodes = rng.integers(graph.first_gate, circuit.nodes, (count, 1))
    given = transients.Injections(nodes, np.full((count, 1), 150.0), np.arange(count), rng.uniform(0, 400, count))
    good = vectors.settled(graph, vectors.random_bits(circuit.variables, count // 64, rng))
    plain = np.mean(transients.inject(graph, delays, good, given, 400).fate == transients.ERROR)
    assert found.by_item[:, 0].mean() == pytest.approx(plain, abs=0.006)  # four standard errors


@pytest.mark.slow
def test_the_parts_add_up_and_the_shortest_list_meets_the_limit(catalog, tmp_path):
    answer = catalog.run("chip-rate", **ALU, limit="0.003 FIT")
    found, rows = values(answer), list(catalog.sql("FROM hardening ORDER BY rank"))
    assert found["flip_flop_rate"] == pytest.approx(8 * 500e-6 * FIT_PER_DAY)  # all eight are outputs
    assert found["device_rate"] == pytest.approx(found["flip_flop_rate"] + found["logic_rate"])
    assert rows[0]["rate_per_day"] + rows[0]["remaining_per_day"] == pytest.approx(found["device_rate"])
    listed = sorted(row["rate_per_day"] for row in rows if row["shortest_list_rank"])
    left = found["device_rate"] - sum(listed)
    assert len(listed) == found["cells_to_harden"] and left <= 0.003 * FIT_PER_DAY < left + listed[0]
    assert answer["verdicts"][0]["status"] == "fail"
    catalog.report("run", answer["run"], output=tmp_path / "chip.html")
    page = html.unescape((tmp_path / "chip.html").read_text())
    assert "The shortest list for 0.003 FIT" in page and "--flip-flop-rate '500 FIT/Mbit'" in page
    assert catalog.verify()["ok"]


@pytest.mark.slow
def test_what_is_left_out_never_passes(catalog, write):
    def status(**options):
        return catalog.run("chip-rate", **ALU | options, limit="100 FIT")["verdicts"][0]["status"]

    with_reset = write("r.bench", "INPUT(rst_n)\nINPUT(a)\nOUTPUT(q)\nq = DFF(n)\nn = AND(a, rst_n)\n")
    (held,) = catalog.run("chip-rate", **ALU | {"netlist": with_reset}, hold="rst_n=1", limit="100 FIT")["verdicts"]
    assert (held["status"], held["not_assessed"]) == ("partial pass", [])  # docs/reports.md: a rate with no interval
    assert "no interval" in held["notes"][0]
    assert status(netlist=with_reset) == status(flip_flop_rate=None) == "not assessed"


@pytest.mark.slow
def test_a_chip_with_no_rate_for_its_flip_flops_passes_on_no_board(catalog, write):
    catalog.run("chip-rate", **ALU | {"flip_flop_rate": None})
    parts = write("parts.csv", "device,quantity\nalu-8,1\n")
    asked = {"phase": "ground=365:jesd89", "limit": "100 FIT", "waive": "the flip-flops: they are hardened"}
    (verdict,) = catalog.run("mission", parts=parts, **asked)["verdicts"]
    assert verdict["status"] == "not assessed" and "the flip-flops in alu-8" in verdict["not_assessed"]


@pytest.mark.slow
def test_a_beam_test_calibrates_a_chip(catalog, write):
    runs = "device,particle,energy_MeV,fluence_per_cm2,events,bits\n"  # synthetic
    runs += "".join(
        f"FF,n,{energy},1e10,{count},1000000\n" for energy, count in ((14, 115), (30, 190), (70, 195), (200, 204))
    )
    catalog.run("weibull-fit", counts=write("beam.csv", runs), name="curve")
    raw = catalog.run("fold", fits="curve", spectrum="jesd89")["estimates"][0]
    answer = catalog.run("chip-rate", **ALU | {"flip_flop_rate": raw["estimate"]}, limit="100 FIT")
    assert values(answer)["flip_flop_rate"] == pytest.approx(8 * raw["value"])
    assert answer["verdicts"][0]["status"] == "partial pass"  # no alphas and no thermal neutrons were tested
    assert "'beam@1'" in str(catalog.audit(answer["estimates"][0]["estimate"]))
    catalog.run("ground-spectrum", site="leadville", name="high")
    with pytest.raises(InputError, match="give the same"):
        catalog.run("chip-rate", **ALU | {"flip_flop_rate": raw["estimate"]}, spectrum="high")
