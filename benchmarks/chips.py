"""Derating beside injection in Icarus Verilog and Verilator, and whole chips of up to a million gates."""

import shutil
import subprocess
import time
from pathlib import Path

from logic import SAMPLES, bench, circuit_named, compute_s
from main_job import new_catalog
from measuring import command, row

import sercat
from sercat.models.logic.generators import alu
from sercat.models.logic.netlist import Netlist

CYCLES, WARM_UP, TRIALS = 16, 64, 1024


def _escaped(*nets: str) -> str:
    return ", ".join(f"\\{net} " for net in nets)


def _gates(netlist: Netlist) -> list[str]:
    wires = [f"wire {_escaped(gate.net)};" for gate in netlist.gates]
    return wires + [f"{gate.function} ({_escaped(gate.net, *gate.inputs)});" for gate in netlist.gates]


def injection_bench(netlist: Netlist, trials: int) -> str:
    """One warm-up and one fault-free run serve all trials, and a trial stops at its first wrong output."""
    states, inputs, outputs = (
        [p.net for p in netlist.flip_flop_pins if p.role == "state"],
        netlist.inputs,
        netlist.outputs,
    )
    return f"""module bench;
reg [{len(states) - 1}:0] q = 0, start; reg [{len(inputs) - 1}:0] x, xs [0:{CYCLES}];
wire [{len(outputs) - 1}:0] y; reg [{len(outputs) - 1}:0] ys [0:{CYCLES}]; wire [{len(states) - 1}:0] d;
{chr(10).join(f"wire {_escaped(net)} = q[{place}];" for place, net in enumerate(states))}
{chr(10).join(f"wire {_escaped(net)} = x[{place}];" for place, net in enumerate(inputs))}
{chr(10).join(_gates(netlist))}
assign y = {{{_escaped(*outputs.values())}}}; assign d = {{{_escaped(*[pin.net for pin in netlist.data_pins][::-1])}}};
integer trial, cycle, failed, failures = 0;
initial begin
  for (cycle = -{WARM_UP}; cycle < {CYCLES}; cycle = cycle + 1) begin
    x = $random; if (cycle == 0) start = q;
    #1 if (cycle >= 0) begin xs[cycle] = x; ys[cycle] = y; end
    q = d;
  end
  for (trial = 0; trial < {trials}; trial = trial + 1) begin
    q = start; q[trial * 37 % {len(states)}] = ~q[trial * 37 % {len(states)}]; failed = 0;
    for (cycle = 0; cycle < {CYCLES} && !failed; cycle = cycle + 1) begin
      x = xs[cycle]; #1 failed = y !== ys[cycle]; q = d;
    end
    failures = failures + failed;
  end
  $display(failures); $finish;
end
endmodule
"""


def _trial_s(netlist: Netlist, build: list[str], program: list[str], trials: int) -> float:
    """Without compiling, but with the one warm-up."""
    Path("bench.v").write_text(injection_bench(netlist, trials))
    subprocess.run(build, check=True, capture_output=True)
    started = time.perf_counter()
    subprocess.run(program, check=True, capture_output=True)
    return (time.perf_counter() - started) / trials


def derating() -> None:
    netlist, arguments = circuit_named("s38417").netlist, ("run", "flip-flop-derating", "--trials", str(TRIALS))
    command(*arguments, "--netlist", "alu-8", repeats=1)  # compiles
    whole = command(*arguments, "--netlist", str(bench("s38417")), repeats=1, before=new_catalog)
    own_s = compute_s("flip-flop-derating") / TRIALS / len(netlist.flip_flops)
    row(
        "Derating of s38417, 1,024 trials a flip-flop: the command; a trial",
        f"{whole}; {own_s * 1e6:.2g} us",
        "10 s",
        "",
    )
    simulators = {
        "Icarus Verilog": (["iverilog", "-o", "bench", "bench.v"], ["vvp", "bench"], 100),
        "Verilator": (["verilator", "--binary", "-j", "0", "-Wno-fatal", "bench.v"], ["obj_dir/Vbench"], 5000),
    }
    for name, (build, program, trials) in simulators.items():
        if shutil.which(build[0]):
            their_s = _trial_s(netlist, build, program, trials)
            target = "100 times" if name == "Icarus Verilog" else ""
            row(f"The same beside {name}", f"{their_s / own_s:,.0f} times faster", target, f"{their_s * 1e6:,.0f} us")


def generated_chip(gates: int) -> str:
    """Rows of eight 16-bit ALUs, each fed by the one before, written out flat as a synthesis tool would."""
    unit, lines, outputs = alu(16), list[str](), list[str]()
    for number in range(gates // len(unit.gates)):
        fed = {f"a{bit}": f"u{number - 1}_q{bit}" if number % 8 else f"a{bit}" for bit in range(16)}
        named = {"s0": "s0", "s1": "s1", **fed}
        for gate in unit.gates:
            nets = (named.get(net, f"u{number}_{net}") for net in (gate.net, *gate.inputs))
            lines.append(f"{gate.function} ({', '.join(nets)});")
        lines += [f"dff u{number}_r{p.name} (clk, u{number}_{p.name}, u{number}_{p.net});" for p in unit.data_pins]
        outputs += [f"u{number}_q{bit}" for bit in range(16)] if number % 8 == 7 else []
    ports = [f"input {net}" for net in ("clk", *unit.inputs)] + [f"output {net}" for net in outputs]
    return "\n".join(["module chip(", ",\n".join(ports), ");", *lines, "endmodule\n"])


def whole_chip(gates: int) -> None:
    Path("chip.v").write_text(generated_chip(gates))
    rate = ("run", "chip-rate", "--flip-flop-rate", "500 FIT/Mbit", "--limit", "1e4 FIT")
    command(*rate, "--netlist", "alu-8", repeats=1)  # compiles
    stored = command("import", "netlist", "chip.v", repeats=1, before=new_catalog)
    rated = command(*rate, "--netlist", "chip", repeats=1)
    run = sercat.Catalog().sql("SELECT run FROM runs WHERE method = 'chip-rate'")[0]["run"]
    reported = command("report", "run", run, "-o", "chip.pdf", repeats=1)
    target = "300 s and 4 GB in all" if gates == 10**6 else ""
    row(f"{gates:,} gates from Verilog: import; chip-rate; its PDF", f"{stored}; {rated}; {reported}", target, "")


def run() -> None:
    if SAMPLES.is_dir():
        derating()
    for gates in (10**5, 10**6):
        whole_chip(gates)
