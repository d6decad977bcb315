"""Enables, clock gates, supplies, buses, macros, and what Yosys writes. Each probability is worked out by hand."""

import subprocess

import pytest

from sercat import InputError

_TIMING = "".join(
    f'{table}(t) {{ values("0.02") }}' for table in ("cell_rise", "cell_fall", "rise_transition", "fall_transition")
)
_WINDOW = "".join(
    f'timing() {{ timing_type : {kind}_rising; rise_constraint(t) {{ values("0.01") }}'
    ' fall_constraint(t) { values("0.01") } }'
    for kind in ("setup", "hold")
)


def cell(name, inputs, output, inside="", pin_extra=""):
    pins = "".join(f"pin({pin}) {{ direction : input; capacitance : 1; {_WINDOW} }}\n" for pin in inputs.split())
    timing = f'timing() {{ related_pin : "{inputs}"; {_TIMING} }}'
    pins += f'pin(Y) {{ direction : output; function : "{output}"; {pin_extra} {timing} }}'
    return f"cell({name}) {{ area : 2; {inside} {pins} }}\n"


LIBRARY = (
    "library(made) { capacitive_load_unit(1e-3, pf);\n"
    + cell("INV", "A", "!A")
    + cell("AND2", "A B", "A&B")
    + cell("TRI", "A OFF", "A", pin_extra='three_state : "OFF";')
    + cell("DFF", "CK D", "S", 'ff(S, N) { clocked_on : "CK"; next_state : \\\n"D"; }')
    + cell("EDFF", "CK D E", "S", 'ff(S, N) { clocked_on : "CK"; next_state : "D&E | S&!E"; }')
    + cell("CDFF", "CK D E", "S", 'ff(S, N) { clocked_on : "CK&E"; next_state : "D"; }')
    + cell("RDFF", "CK D RN", "S", 'ff(S, N) { clocked_on : "CK"; next_state : "D"; clear : "!RN"; }')
    + """cell(ICG) { statetable("CK E", "M") { table : "L L : - : L, L H : - : H, H - : - : N"; }
      pin(CK) { direction : input; clock_gate_clock_pin : true; } pin(E) { direction : input; }
      pin(Y) { direction : output; state_function : "CK * M"; } }
    cell(BANK) { ff_bank(S, N, 2) { clocked_on : "CK"; next_state : "D"; } pin(CK) { direction : input; }
      bundle(D) { members(D0, D1); direction : input; }
      bundle(Q) { members(Q0, Q1); direction : output; function : "S"; } }
    type(two) { bit_from : 1; bit_to : 0; }
    cell(RAM) { memory() { address_width : 2; word_width : 2; }
      bus(AD) { bus_type : two; direction : input; } bus(O) { bus_type : two; direction : output; } }
    }"""
)
RTL = """module top(input clk, rst_n, en, clear, input [2:0] d, output reg [2:0] count, sum, output odd);
  reg [2:0] kept, gated;
  always @(posedge clk or negedge rst_n) if (!rst_n) count <= 3'd5; else if (en) count <= count + 1;
  always @(posedge clk) if (clear) sum <= 0; else if (d[0]) sum <= sum + kept;
  always @(posedge clk) if (en & d[1]) kept <= d;
  always @(posedge clk) if (en) gated <= clear ? 0 : d ^ kept;
  assign odd = ^gated & d[2];
endmodule"""


@pytest.fixture
def design(catalog, write):
    """Imports a module in which the inverter `g` drives d."""
    catalog.import_("cells", write("made.lib", LIBRARY), "made")

    def imported(body, **options):
        text = f"module t(input clk, a, b, c, output q, inout VDD); INV g(.A(a), .Y(d)); {body} endmodule"
        return catalog.import_("netlist", write("t.v", text), "t", cells="made", **options)

    return imported


def seen_at_g(catalog, **options):
    answer = catalog.run("logic-masking", netlist="t", **options)
    (gate,) = catalog.sql(f"FROM gate_sensitivities WHERE gate = 'g' AND run = '{answer['run']}'")
    return gate["probability"]


@pytest.mark.parametrize(
    ("body", "probability"),
    [
        ("AND2 u(.A(b), .B(c), .Y(e)); EDFF r(.CK(clk), .D(d), .E(e), .Y(q));", 0.25),
        ("EDFF r(.CK(clk), .D(d), .E(1'b0), .Y(q));", 0),
        ("CDFF r(.CK(clk), .D(d), .E(b), .Y(q));", 0.5),
        ("RDFF r(.CK(clk), .D(d), .RN(), .Y(q));", 1),
        ("ICG i(.CK(clk), .E(b), .Y(k)); ICG j(.CK(k), .E(c), .Y(l)); DFF r(.CK(l), .D(d), .Y(q));", 0.25),
        ("AND2 i(.A(b), .B(clk), .Y(k)); DFF r(.CK(k), .D(d), .Y(q));", 0.5),
        ("AND2 u(.A(d), .B(VDD), .Y(q), .WELL(VDD));", 1),
        ("INV n(.A(b), .Y(e)); TRI u(.A(d), .OFF(b), .Y(q)); TRI v(.A(c), .OFF(e), .Y(q));", 0.5),
        ("BANK r(.CK(clk), .D0(b), .D1(d), .Q1(q));", 1),
        ("wire [1:0] o; RAM m(.AD({d, b}), .O(o)); assign q = o[0];", 1),
        ("assign q = b ? d & c : 1'b0; TAP t();", 0.25),
    ],
)
def test_an_error_is_a_change_in_what_is_stored(catalog, design, body, probability):
    design(body)
    assert seen_at_g(catalog) == probability


@pytest.mark.slow
def test_a_reset_that_is_not_held_is_warned_of(catalog, design):
    design("RDFF r(.CK(clk), .D(d), .RN(b), .Y(q));")
    assert "b is plainly a reset" in catalog.run("logic-masking", netlist="t")["warnings"][0]
    assert (seen_at_g(catalog), seen_at_g(catalog, hold="b=1"), seen_at_g(catalog, hold="b=0")) == (0.5, 1, 0)
    assert catalog.run("logic-masking", netlist="t", hold="b=1")["warnings"] == []
    with pytest.raises(InputError, match='no input or flip-flop output "d"'):
        seen_at_g(catalog, hold="d=1")


@pytest.mark.parametrize("method", ["set-monte-carlo", "bpnn"])
@pytest.mark.slow
def test_other_methods_see_an_enable(catalog, design, method):
    design("EDFF r(.CK(clk), .D(d), .E(b), .Y(q));")
    options = {"strikes": 5000} if method == "set-monte-carlo" else {"predictor": "simulator"}
    shut, opened = (
        catalog.run(method, netlist="t", cells="generic-45nm", hold=f"b={level}", **options)["estimates"][0]["value"]
        for level in (0, 1)
    )
    assert not shut and opened > 0


@pytest.mark.parametrize(
    ("body", "name"),
    [
        ("PLL p(.REF(d), .OUT(q));", "PLL"),
        ("AND2 u(.A(d), .B(q), .Y(n)); INV v(.A(n), .Y(q));", "u"),
        ("rtl p(d, q); endmodule module rtl(input i, output o); assign o = i + 1;", "rtl"),
    ],
)
def test_a_black_box_is_asked_for_and_listed(catalog, design, body, name):
    with pytest.raises(InputError, match="--black-box"):
        design(body)
    assert "not assessed, as a black box" in design(body, black_box=name)["warnings"][0]
    assert seen_at_g(catalog) == 1
    with pytest.raises(InputError, match="has no cell, module, instance or gate called typo"):
        design(body, black_box=[name, "typo"])


@pytest.mark.slow
def test_each_bit_of_a_bank_has_its_own_fate(catalog, design):
    design("BANK r(.CK(clk), .D0(b), .D1(d), .Q0(unread), .Q1(q));")
    catalog.run("flip-flop-derating", netlist="t")
    rows = catalog.sql("SELECT flip_flop, failure_probability FROM flip_flop_deratings ORDER BY rank")
    assert [tuple(row.values()) for row in rows] == [("r/Q1", 1), ("r/Q0", 0)]


@pytest.mark.slow
def test_a_memory_is_never_taken_for_zero(catalog, design):
    design("wire [1:0] o; RAM m(.AD({d, b}), .O(o)); assign q = o[0];")
    assert catalog.run("chip-rate", netlist="t", limit="1 FIT")["verdicts"][0]["status"] == "not assessed"
    answer = catalog.run("chip-rate", netlist="t", limit="1 FIT", bit_rate="1e-9 /bit/day")
    assert [e["value"] for e in answer["estimates"] if e["quantity"] == "memory_rate"] == [pytest.approx(8e-9)]


@pytest.mark.slow
def test_yosys_in_four_forms_runs_as_icarus_runs_the_rtl(catalog, write, yosys):
    """Icarus Verilog is the reference: any state that departs from its dump gives a warning."""
    write("top.v", RTL)
    writes = "write_verilog a.v; write_verilog -noexpr b.v; write_blif c.blif; write_json d.json"
    subprocess.run(["yosys", "-q", "-p", f"read_verilog top.v; synth -top top; {writes}"], check=True)
    bench = """module bench;
      reg clk = 0, rst_n = 0, en = 1, clear = 1; reg [2:0] d = 3;
      top dut(.clk(clk), .rst_n(rst_n), .en(en), .clear(clear), .d(d));
      always #5 clk = !clk; initial begin $dumpfile("run.vcd"); $dumpvars; #22
      repeat (300) @(negedge clk) begin {en, d} <= $random; clear <= $random % 8 == 0; rst_n <= 1; end $finish; end
    endmodule"""
    subprocess.run(["iverilog", "-o", "bench", write("bench.v", bench), "top.v"], check=True)
    subprocess.run(["vvp", "bench"], check=True, capture_output=True)
    means = []
    for file in ("a.v", "b.v", "c.blif", "d.json"):
        answer = catalog.run("logic-masking", netlist=file, workload="run.vcd")
        assert not any("does not give them" in warning for warning in answer["warnings"])
        means.append((answer["estimates"][0]["details"]["gates"], answer["estimates"][0]["value"]))
    assert means == [pytest.approx(means[0])] * 4
    assert {row["flip_flops"] for row in catalog.sql("FROM netlists")} == {12}
    contradicted = catalog.run("logic-masking", netlist="a.v", workload="run.vcd", hold="en=0")
    assert any("does not give them" in warning for warning in contradicted["warnings"])


@pytest.mark.parametrize("folder", ["gds_per_cell", "gds_shared", "gds_foreign"])
def test_layouts_in_several_files_and_with_an_offset(catalog, shared, folder):
    catalog.import_("cells", shared / "cases/circuits" / folder, "drawn")
    (zones,) = catalog.sql("SELECT min(x0_um) AS low, max(x1_um) AS high FROM cell_zones")
    assert 0 <= zones["low"] < zones["high"] <= 1  # the cell's width in its LEF


@pytest.mark.parametrize("file", ["tie_special.def", "mustjoin.def", "die_star.def"])
def test_a_tie_to_the_supply_in_def(catalog, shared, file):
    catalog.import_("cells", shared / "cases/circuits/toy", "toy")
    catalog.import_("netlist", shared / "cases/circuits" / file, "t", cells="toy")
    assert seen_at_g(catalog) == 1


def test_an_included_liberty_file(catalog, write):
    main = write(
        "main.lib",
        "library(made) { capacitive_load_unit(1, ff);\n" + cell("INV", "A", "!A") + "include_file(more.lib);\n}",
    )
    assert "includes more.lib, whose cells are missing" in catalog.import_("cells", main, "alone")["warnings"][0]
    catalog.import_("cells", [main, write("more.lib", cell("AND2", "A B", "A&B"))], "both")
    assert {row["cell"] for row in catalog.sql("FROM cells WHERE dataset = 'both'")} == {"INV", "AND2"}
