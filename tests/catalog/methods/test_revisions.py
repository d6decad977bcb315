"""A method's results on a fixed input change only with its revision.

The expected values in `pinned_results.json` are sercat's own, and no evidence that they are right. After raising a
revision, run this file as a script: it pins anew only what has a new revision or new inputs.
"""

import json
import os
import tempfile
from collections import Counter
from pathlib import Path

import pytest

import sercat
from sercat.catalog.common.revisions import FIRST_REVISION, declared_revisions
from sercat.catalog.runs.registry import method_named, method_names

PINS = Path(__file__).with_name("pinned_results.json")
# All synthetic.
FILES = {
    "nucleons.csv": "device,particle,energy_MeV,fluence_per_cm2,events,bits\n"
    + "".join(f"S,{p},{e},1e10,{n},1000000\n" for p in "np" for e, n in ((14, 115), (30, 190), (70, 195), (200, 204))),
    "few.csv": "device,particle,let,fluence,events,bits\nS,heavy-ion,20,1e7,0,1000\nS,heavy-ion,60,1e7,3,1000\n",
    "alphas.csv": "device,particle,energy_MeV,fluence_per_cm2,events,bits\nS,alpha,5.5,1e7,120,1000000\n",
    "peak.csv": "device,particle,beam,fluence_above_MeV,fluence,events,bits\nS,neutron,tiara-43,10,1e10,150,1000000\n",
    "slow.csv": "device,particle,energy_MeV,fluence_per_cm2,events,bits\n"
    + "".join(f"S,p,{e},1e9,{n},1000000\n" for e, n in ((0.6, 90), (1, 9000), (2, 700), (5, 20), (30, 15), (200, 20))),
    "seen.csv": "time\n" + "".join(f"{1578000000 + 9973 * n**2}\n" for n in range(20)),
    "belt.csv": "particle,energy_MeV,flux_per_cm2_s_MeV\nproton,0.1,1\nproton,100,1\nproton,1000,0.001\n",
    "response.csv": "energy_MeV,qcrit_fC,sigma_cm2_per_bit\n"
    + "".join(f"{e},{q},{1e-13 * e / (e + 9 * q) / q}\n" for e in (1, 10, 30, 100, 1000) for q in (0.5, 2, 8, 32)),
}
IONS = {"fits": "polarfire-fits", "spectrum": "geo-solar-min"}
NEUTRONS = {"counts": "nucleons.csv", "spectrum": "jesd89"}
CUBE = {"structure": "silicon-cube-1um", "histories": 2000, "qcrit_fc": [1, 5]}
STRIKES = {"structure": "semm-cell", "source": "solder", "events": 3000, "least_charge_fc": 4}
NETWORK = {"netlist": ["alu-8", "counter-16"], "samples": 600}
# The options of each method, after any runs that give its inputs.
CASES = {
    "bendel-fit": [{"counts": "cypress-protons"}],
    "bpnn": [{"netlist": "adder-16", "predictor": "simulator"}],
    "bpnn-train": [NETWORK],
    "calibrate-volume": [{"fits": "geng-table-1", "observations": "geng-observed", "spectrum": "geo-solar-min"}],
    "chip-rate": [{"netlist": "alu-8", "flip_flop_rate": "500 FIT/Mbit", "clock_ps": 1000, "trials": 128}],
    "cross-sections": [{"counts": "polarfire-heavy-ions"}],
    "flip-flop-derating": [{"netlist": "counter-16", "trials": 128}],
    "flux-rate": [{"counts": "alphas.csv", "flux_per_cm2_h": 0.001}],
    "fold": [{"fits": "abe-table-1", "spectrum": "jesd89"}],
    "ground-spectrum": [{"site": "leadville"}],
    "group-errors": [{"errors": "example-log", "words": 131072, "word_bits": 8}],
    "irpp": [IONS],
    "join-counts": [{"counts": ["few.csv", "alphas.csv"]}],
    "join-responses": [
        ("neutron-response", CUBE | {"energy_mev": 14, "name": "low"}),
        ("neutron-response", CUBE | {"energy_mev": 100, "name": "high"}),
        {"response": ["low", "high"]},
    ],
    "let-threshold": [{"counts": "few.csv"}],
    "logic-masking": [{"netlist": "alu-8", "vectors": 4096}],
    "low-energy-protons": [{"counts": "slow.csv", "spectrum": "belt.csv"}],
    "mission": [{"fits": "polarfire-fits", "phase": ["cruise=365:geo-solar-min"], "part": ["PolarFire uSRAM=2x1000"]}],
    "neutron-response": [CUBE | {"energy_mev": [14, 100]}],
    "observed-rate": [
        {"upsets": "seen.csv", "device": "S", "environment": "E", "start": "2020-01-01", "end": "2020-03-01"}
    ],
    "one-shot": [NEUTRONS | {"response": "response.csv"}],
    "orbit-rate": [{"fits": "polarfire-fits", "device": "PolarFire LSRAM", "orbit": "iss", "year": 2026}],
    "peak-correction": [{"response": "response.csv", "counts": "peak.csv", "peak_low_mev": 36, "peak_high_mev": 45}],
    "petersen-fom": [{"fits": "polarfire-fits"}],
    "place": [{"netlist": "alu-8"}],
    "protection": [{"rate": "1e-6 /bit/day", "words": 1000, "word_bits": 39, "scrub_s": 60, "multiplicity": "99,1"}],
    "protons-from-ions": [{"fits": "polarfire-fits"}],
    "reactions": [{"energy_mev": 100, "events": 2000}],
    "rpp": [IONS],
    "rpp-face": [IONS],
    "semm-collect": [STRIKES],
    "semm-rate": [("semm-collect", STRIKES | {"name": "strikes"}), {"strikes": "strikes", "qcrit_fc": 20}],
    "set-monte-carlo": [{"netlist": "alu-8", "strikes": 20000}],
    "shield": [{"spectrum": "belt.csv", "shield_mm": 3}],
    "solar-protons": [{"orbit": "geo"}],
    "space-spectrum": [{"orbit": "iss"}],
    "spice-check": [{"netlist": "counter-16", "strikes": 6}],
    "step": [NEUTRONS],
    "upper-bound": [{"counts": "few.csv", "spectrum": "geo-solar-min"}],
    "weibull-fit": [{"counts": "versal-heavy-ions"}],
}
# A last bit of difference between processors sends their walks or their training another way.
DIFFER_BETWEEN_MACHINES = {"bpnn", "bpnn-train", "semm-collect", "semm-rate", "spice-check"}
SLOW = DIFFER_BETWEEN_MACHINES | {"join-responses", "neutron-response", "orbit-rate", "reactions", "space-spectrum"}


def results_of(catalog, method):
    """What determines the results, and their sums by quantity and by column of each output."""
    for name, text in FILES.items():
        Path(name).write_text(text)
    *before, options = CASES[method]
    for earlier, earlier_options in before:
        catalog.run(earlier, **earlier_options)
    answer, sums = catalog.run(method, **options), Counter()
    for estimate in answer["estimates"]:
        sums.update({f"{estimate['quantity']} {key}": estimate[key] or 0 for key in ("value", "lower", "upper")})
    for role, ref in answer["outputs"].items():
        for row in catalog.show(ref)["data"]:
            sums.update({f"{role} {name}": abs(cell) for name, cell in row.items() if isinstance(cell, float)})
    causes = catalog.sql(
        "SELECT method || ' revision ' || revision AS cause FROM runs"
        " UNION SELECT name || ' ' || sha256[:8] FROM datasets WHERE run IS NULL ORDER BY cause"
    )
    codes = catalog.sql("SELECT DISTINCT code FROM findings WHERE run = $run ORDER BY code", {"run": answer["run"]})
    return {
        "of": [*(row["cause"] for row in causes), json.dumps(options)],
        "sums": {name: float(f"{total:.9g}") for name, total in sums.items() if total},
        "codes": [row["code"] for row in codes],
    }


def test_every_method_has_a_fixed_input():
    assert set(CASES) == set(method_names())


@pytest.mark.parametrize("method", [pytest.param(m, marks=pytest.mark.slow) if m in SLOW else m for m in CASES])
def test_results_change_only_with_a_revision(catalog, method, request):
    if method == "spice-check":
        request.getfixturevalue("ngspice")
    pinned, found = json.loads(PINS.read_text())[method], results_of(catalog, method)
    assert found["of"] == pinned["of"], f"pin the new results: python {__file__}"
    advice = f"the results of {method} have changed: add a line to its `revisions`"
    tolerance = 0.25 if method in DIFFER_BETWEEN_MACHINES else max(10 * method_named(method).tolerance, 1e-6)
    assert pinned["sums"], "a pin without a number holds nothing"
    assert {name: found["sums"].get(name) for name in pinned["sums"]} == pytest.approx(
        pinned["sums"], rel=tolerance, abs=0
    ), advice
    assert found["codes"] == pinned["codes"] or method in DIFFER_BETWEEN_MACHINES, advice


def test_the_revisions_read_from_the_source_are_those_of_the_classes():
    assert sorted(declared_revisions()) == sorted(
        (method, revision, why)
        for method in method_names()
        for revision, why in enumerate(method_named(method).revisions, FIRST_REVISION + 1)
    )


def pin_what_has_a_new_revision():
    pins = json.loads(PINS.read_text())
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for method in CASES:
            found = results_of(sercat.Catalog(f"{method}.duckdb"), method)
            if method not in pins or found["of"] != pins[method]["of"]:
                pins[method] = found
                print(f"pinned {method}")
    lines = (f"{json.dumps(method)}: {json.dumps(pins[method])}" for method in CASES)
    PINS.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    pin_what_has_a_new_revision()
