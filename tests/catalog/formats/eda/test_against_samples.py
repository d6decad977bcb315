"""Other people's circuits and libraries, and the reference values in shared/checks/logic."""

import csv
import shutil

import numpy as np
import pytest

import sercat
from sercat import InputError
from sercat.catalog.formats.reading import ReadOptions
from sercat.catalog.intake.parsing import parse_file
from sercat.catalog.kinds.logic.netlist_tables import netlist_of
from sercat.models.logic.graph import circuit_of
from sercat.models.logic.masking import logical_masking


@pytest.fixture(scope="module")
def circuits(shared):
    return shared / "samples/circuits"


@pytest.fixture(scope="module")
def with_cells(circuits, tmp_path_factory):
    catalog = sercat.Catalog(tmp_path_factory.mktemp("cells") / "sercat.duckdb")
    for name in ("nangate45", "sg13g2"):
        assert catalog.import_("cells", circuits / name / "lib", name)["warnings"] == []
    return catalog.path


@pytest.fixture
def catalog(with_cells, catalog):
    shutil.copy(with_cells, catalog.path)
    return catalog


def checks(shared, name):
    return list(csv.DictReader((shared / "checks/logic" / name).read_text().splitlines()))


def read(path):
    return netlist_of(parse_file("netlist", path.read_bytes(), path.name, ReadOptions()).table)


@pytest.mark.slow
def test_every_bench_file_has_its_counts(shared, circuits):
    expected = {row["circuit"]: row for row in checks(shared, "bench_counts.csv")}
    for path in circuits.glob("bench/*/*"):
        netlist, row = read(path), expected.pop(path.stem)
        counts = [*map(len, (netlist.inputs, netlist.outputs, netlist.flip_flops, netlist.gates))]
        counts += [sum(g.function == "not" for g in netlist.gates), max(len(g.inputs) for g in netlist.gates)]
        assert counts == [int(row[name]) for name in ("pi", "po", "ff", "gates", "inverters", "max_fanin")], path
    assert not expected


@pytest.mark.slow
def test_blif_and_primitive_verilog_have_the_gates_of_their_bench(shared, circuits):
    gates = {row["circuit"]: int(row["gates"]) for row in checks(shared, "bench_counts.csv")}
    gates |= {"s400": gates["s400"] - 1, "c7552": gates["c7552"] + 1}  # as the notes on the samples say
    for path in circuits.glob("verilog_primitive/*"):
        assert len(read(path).gates) == gates[path.stem], path
    assert [len(read(circuits / f"blif/{name}.blif").flip_flops) for name in ("b14", "s208", "s27", "s298")] == [
        245,
        8,
        3,
        14,
    ]


@pytest.mark.parametrize(
    ("name", "mean", "twins"),
    [
        ("c17", 0.822917, ["verilog_primitive/c17.v"]),
        ("s27", 0.700000, ["verilog_primitive/s27.v", "blif/s27.blif"]),
        ("s298", 0.522644, ["verilog_primitive/s298.v", "blif/s298.blif"]),
    ],
)
@pytest.mark.slow
def test_exhaustive_masking_is_exact_in_every_form(shared, circuits, catalog, name, mean, twins):
    answer = catalog.run("logic-masking", netlist=next(circuits.glob(f"bench/*/{name}.bench")))
    assert answer["estimates"][0]["value"] == pytest.approx(mean, abs=5e-7)
    rows = [row for row in checks(shared, f"{name}_propagation.csv") if row["kind"] not in ("PI", "FF_Q")]
    found = {gate["net"]: (gate["hits"], gate["signal_probability"]) for gate in catalog.sql("FROM gate_sensitivities")}
    assert found == {row["node"]: (int(row["hits_any"]), int(row["ones"]) / int(row["vectors"])) for row in rows}
    for twin in twins:
        assert sorted(logical_masking(circuit_of(read(circuits / twin))).seen) == sorted(
            hits for hits, _ in found.values()
        )


@pytest.mark.parametrize("name", ["c432", "c6288"])
def test_sampled_masking_agrees_gate_by_gate(shared, circuits, name):
    circuit, rows = (
        circuit_of(read(circuits / f"bench/iscas85/{name}.bench")),
        checks(shared, f"{name}_propagation.csv"),
    )
    by_net = {row["node"]: float(row["p_any"]) for row in rows}
    masking, expected = logical_masking(circuit, 2**14), np.array([by_net[gate.net] for gate in circuit.gates])
    error = np.sqrt((expected * (1 - expected) + 2**-14) * (2**-14 + 2**-18))
    assert np.abs((masking.probability - expected) / error).max() < 5


def test_zones(shared, catalog):
    expected = checks(shared, "sensitive_zones.csv")
    found = catalog.sql(f"FROM cell_zones WHERE cell IN {tuple({row['cell'] for row in expected})}")
    found = {(zone["cell"], round(zone["x0_um"], 3), zone["type"]): zone for zone in found}
    for row in expected:
        zone = found.pop((row["cell"], float(row["x0"]), row["type"]))
        assert [zone["net"], zone["sensitive_in"], zone["floating_in"] or []] == [
            row["net"],
            row["reverse_biased_driven_in"].split(),
            row["floating_in"].split(),
        ]
        names = {"area_um2": "area_um2", "y0_um": "y0", "x1_um": "x1", "y1_um": "y1"}
        assert [zone[name] for name in names] == pytest.approx([float(row[name]) for name in names.values()], abs=1e-5)
    assert not found


def test_liberty_values_in_both_units(catalog):
    """Read from the two Liberty files: one counts in fF, and the other in pF."""
    (flip_flop,) = catalog.sql("FROM cells WHERE cell = 'DFF_X1'")
    assert [flip_flop[name] for name in ("setup_fall_ps", "hold_rise_ps", "height_um")] == pytest.approx(
        [36.831, 3.805, 1.4]
    )
    pins = {(p["cell"], p["pin"]): p for p in catalog.sql("FROM cell_pins")}
    assert (
        pins["DFF_X1", "D"]["capacitance_fF"] == pytest.approx(1.14029)
        and 2 < pins["sg13g2_inv_1", "A"]["capacitance_fF"] < 4
    )
    roles = {pin: row["role"] for (cell, pin), row in pins.items() if cell == "SDFFR_X1" and row["role"] != "supply"}
    assert roles == {
        "D": "data",
        "SE": "data",
        "SI": "data",
        "RN": "control",
        "CK": "control",
        "Q": "state",
        "QN": "inverse",
    }


@pytest.mark.slow
def test_every_placed_design_runs(circuits, catalog):
    for verilog in (circuits / "sg13g2/designs").glob("*.v"):
        options = {"netlist": verilog, "cells": "sg13g2", "placement": verilog.with_suffix(".def"), "strikes": 20_000}
        answer = catalog.run("set-monte-carlo", **options)
        assert 0 < answer["estimates"][0]["value"] < 0.3 and not answer["estimates"][0]["synthetic"]
        assert not any("overlap" in text or "ASSUMED" in text for text in answer["warnings"])


@pytest.mark.parametrize(
    ("name", "is_legal"), [("gcd_nangate45", True), ("aes_placed", True), ("ibex_core_replace", False)]
)
@pytest.mark.slow
def test_a_def_with_nets_is_netlist_and_placement(circuits, catalog, name, is_legal):
    path = circuits / f"nangate45/designs/{name}.def"
    catalog.import_("netlist", path, "design", cells="nangate45")
    answer = catalog.run("set-monte-carlo", netlist="design", placement=path, strikes=30_000)
    assert answer["estimates"][0]["value"] > 0 and any("overlap" in text for text in answer["warnings"]) != is_legal
    assert not any("FILL" in text or "TAP" in text or "lacks" in text for text in answer["warnings"])


def test_what_is_refused_and_why(circuits, catalog):
    with pytest.raises(InputError, match="saved web page"):
        catalog.import_("netlist", circuits / "bad_input/s208.1.bench")
    with pytest.raises(InputError, match="line 57: _35_ is an unknown cell, AND2X1"):
        catalog.import_("netlist", next(circuits.glob("verilog_mapped/*")))
    with pytest.raises(InputError, match="has no NETS"):
        catalog.import_("netlist", circuits / "sg13g2/designs/s27.def", cells="sg13g2")
    gcd = circuits / "nangate45/designs/gcd_nangate45.v"
    with pytest.raises(InputError, match="Give the netlist that was placed"):
        catalog.run("set-monte-carlo", netlist=gcd, cells="nangate45", placement=gcd.with_suffix(".def"))


@pytest.mark.slow
def test_libraries_pass_through_a_bundle(circuits, catalog, tmp_path):
    s27 = circuits / "sg13g2/designs/s27.v"
    run = catalog.run("set-monte-carlo", netlist=s27, cells="sg13g2", placement=s27.with_suffix(".def"), strikes=5000)
    catalog.bundle_export([run["run"]], "s27.zip")
    (other := sercat.Catalog(tmp_path / "other.duckdb")).bundle_import("s27.zip")
    assert [result["status"] for result in other.verify()["runs"]] == ["identical"]


@pytest.mark.parametrize(("cells", "register"), [("nangate45", "DFF_X1"), ("sg13g2", "sg13g2_dfrbp_1")])
def test_outputs_are_registered_by_a_flip_flop_and_not_by_a_smaller_latch(catalog, cells, register):
    answer = catalog.run("set-monte-carlo", netlist="alu-8", cells=cells, strikes=100)
    assert answer["estimates"][0]["details"]["output_register"] == register
