"""Strikes, masking and imports on the ISCAS and ITC circuits of ../shared, beside kyupy and a plain simulator."""

import contextlib
import io
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from main_job import new_catalog
from measuring import call, command, from_tests, release, row

import sercat
from sercat.catalog.formats.reading import ReadOptions
from sercat.catalog.intake.parsing import parse_file
from sercat.catalog.kinds.logic.netlist_tables import netlist_of
from sercat.models.batches import THREADS_VARIABLE
from sercat.models.logic.graph import Circuit, circuit_of
from sercat.models.logic.masking import logical_masking

SAMPLES = Path(__file__).resolve().parents[2] / "shared/samples/circuits"
VECTORS = 65_536


def bench(name: str) -> Path:
    return next(SAMPLES.glob(f"bench/*/{name}.bench"))


def circuit_named(name: str) -> Circuit:
    return circuit_of(netlist_of(parse_file("netlist", bench(name).read_bytes(), name, ReadOptions()).table))


def compute_s(method: str) -> float:
    return sercat.Catalog().sql(f"SELECT duration_s FROM runs WHERE method = '{method}'")[0]["duration_s"]


def plain_strike_us(circuit: Circuit, strikes: int = 2000) -> float:
    """One pulse a strike, with the fault-free values given and no geometry."""
    plain, rng = from_tests("models/logic/event_driven.py"), np.random.default_rng(0)
    good = plain.settle(circuit.gates, {net: bool(rng.integers(2)) for net in circuit.node_of})
    readers = plain.readers_of(circuit.gates)
    delay_ps = {(g.net, pin, value): 20.0 for g in circuit.gates for pin in range(len(g.inputs)) for value in (0, 1)}
    nets = [circuit.gates[place].net for place in rng.integers(len(circuit.gates), size=strikes)]
    return (
        call(lambda: [plain.simulate(readers, good, delay_ps, {net: 120.0}) for net in nets], 1).seconds / strikes * 1e6
    )


def kyupy_flip_ns(name: str, flips: int = 40) -> float:
    """It simulates the whole circuit for each flipped net. No gate of this circuit has over four inputs."""
    with contextlib.redirect_stdout(io.StringIO()):
        from kyupy import bench as their_bench
        from kyupy.logic_sim import LogicSim

        circuit = their_bench.load(str(bench(name)))
    simulator, rng = LogicSim(circuit, VECTORS, m=2), np.random.default_rng(0)
    simulator.s[0] = rng.integers(256, size=simulator.s[0].shape)

    def flip(line: int) -> None:
        simulator.s_to_c()
        simulator.c_prop(fault_line=line)
        simulator.c_to_s()

    flip(0)
    started = time.perf_counter()
    for line in rng.choice(simulator.ops[:, 1], flips):
        flip(line)
    return (time.perf_counter() - started) / flips / VECTORS * 1e9


def masking() -> None:
    circuit = circuit_named("s35932")
    logical_masking(circuit, 64)
    os.environ[THREADS_VARIABLE] = "1"
    own_ns = call(lambda: logical_masking(circuit, VECTORS)).seconds / len(circuit.gates) / VECTORS * 1e9
    del os.environ[THREADS_VARIABLE]
    their_ns = kyupy_flip_ns("s35932")
    measured = f"{own_ns:.2g} ns, {their_ns / own_ns:,.0f} times faster"
    row(
        "Logical masking of s35932, one flip in one vector, one core",
        measured,
        "10 times",
        f"kyupy: {their_ns:,.0f} ns",
    )


def million_strikes_s(name: str, seed: int, environment: dict[str, str]) -> list[float]:
    """The run's stored duration: as the first of a process, which loads the kernels, and as a later one. Each holds
    the binding of cells and the table of gates."""
    script = (
        "import sercat, sys; catalog, seed = sercat.Catalog(), int(sys.argv[2])\n"
        "runs = [catalog.run('set-monte-carlo', netlist=sys.argv[1], seed=seed + later)['run'] for later in (0, 1)]\n"
        "durations = {row['run']: row['duration_s'] for row in catalog.sql('SELECT * FROM runs')}\n"
        "print(*map(durations.get, runs))"
    )
    words = [sys.executable, "-c", script, bench(name), str(seed)]
    return [*map(float, subprocess.check_output(words, env=environment, stderr=subprocess.DEVNULL).split())]


def strikes() -> None:
    """The median of five rounds, in which this code and the release take turns, since the cores' speed wanders."""
    names, own = ("s1423", "s35932", "b18_opt"), os.environ | {"SERCAT_CATALOG": str(Path("own.duckdb").resolve())}
    with release():
        rounds = [
            [[million_strikes_s(name, seed, environment) for environment in (own, dict(os.environ))] for name in names]
            for seed in range(0, 10, 2)
        ]
    own_s, released_s = np.median(rounds, axis=0).transpose(1, 0, 2)
    cases = {
        "A million strikes on s1423, s35932 and b18_opt, of 657, 16,065 and 69,913 gates: a command's run": (
            "s35932 in half the release's time; b18_opt in 4 times s1423's"
        ),
        "The same as a later run of one process, with the kernels loaded": "",
    }
    for place, (work, target) in enumerate(cases.items()):
        measured, released = ("; ".join(f"{pair[place]:.3g} s" for pair in pairs) for pairs in (own_s, released_s))
        row(work, measured, target, f"Release 0.1.0: {released}")


def run() -> None:
    if not SAMPLES.is_dir():
        row("Logic", f"Skipped: the benchmark circuits are not in {SAMPLES}", "", "")
        return
    strikes()
    whole = command("run", "set-monte-carlo", "--netlist", str(bench("s35932")), repeats=1, before=new_catalog)
    plain = f"Plain event-driven Python: {plain_strike_us(circuit_named('s35932')):,.0f} s a million"
    row("The whole command on s35932, with import and placing", whole, "15 s", plain)
    stored = command("import", "netlist", str(bench("b18_opt")), before=new_catalog)
    row("Import of b18_opt", stored, "5 s, 1 GB", "")
    masking()
