"""Small design files of our own."""

import gzip

import gdstk
import pytest

from sercat import InputError
from sercat.catalog.formats.reading import ReadOptions
from sercat.catalog.intake.parsing import parse_file

LIBERTY = """/* SYNTHETIC */ library (tiny) { time_unit : "1ps"; capacitive_load_unit (1, pf);
  lu_table_template (t) { variable_1 : total_output_net_capacitance; variable_2 : input_net_transition;
    index_1 ("0.001, 0.011"); index_2 ("10, 30"); }
  cell (INV) { pin (A) { direction : input; capacitance : 0.002; }
    pin (Y) { direction : output; function : "A'"; timing () { related_pin : "A"; TABLES } } }
  cell (HA) { pin (A, B) { direction : input; capacitance : 0.002 }
    pin (S) { direction : output; function : "A B' + !A B"; timing () { related_pin : "A B"; TABLES } }
    pin (C) { direction : output; function : "(A' + B')'"; timing () { related_pin : "A B"; TABLES } } }
  cell (TIE) { pin (H) { direction : output; function : "1"; } }
  cell (TBUF) { pin (A, E) { direction : input; } pin (Y) { direction : output; function : "A"; three_state : "E"; } }
  cell (SDFF) { ff (IQ, IQN) { next_state : "SE SI + SE' D"; clocked_on : "CK"; }
    pin (D, SI, SE, CK) { direction : input; } pin (QN) { direction : output; function : "IQN"; }
    pin (Q) { direction : output; function : "IQ"; } }
  cell (LAT) { latch (IQ, IQN) { data_in : "D"; enable : "G"; }
    pin (D, G) { direction : input; } pin (Q) { direction : output; function : "IQ"; } }
}""".replace(
    "TABLES",
    " ".join(
        f'{name} (t) {{ values ("5, 7", \\\n "25, 27"); }}'
        for name in ("cell_rise", "cell_fall", "rise_transition", "fall_transition")
    ),
)
LEF = "".join(f"MACRO {name}\n SIZE 1 BY 2 ;\nEND {name}\n" for name in ("INV", "HA", "TIE", "SDFF", "LAT", "FILL"))
DEF = r"""VERSION 5.8 ; # a comment
DESIGN two ; UNITS DISTANCE MICRONS 100 ;
DIEAREA ( 0 0 ) ( 800 600 ) ;
COMPONENTS 3 ;
- u\[1\] INV + PLACED ( 100 200 ) FW ;
- u2 INV
  + FIXED ( 500 200 ) S ;
- fill FILL + PLACED ( 0 0 ) N ;
END COMPONENTS
PINS 2 ; - a + NET a + DIRECTION INPUT ; - y + NET out + DIRECTION OUTPUT ; END PINS
NETS 3 ;
- a ( PIN a ) ( u\[1\] A ) ;
- n ( u\[1\] Y ) ( u2 A ) + ROUTED m1 ( 1 2 ) ( * 3 ) ;
- out ( u2 Y ) ( PIN y ) ;
END NETS
END DESIGN
"""
VERILOG = r"""`timescale 1ns/1ps
module pair (input [1:0] x, output y, output bit);
  nand #1 (y, x[1], x[0]); buf (bit, x[0]);
endmodule
module top (a, y, clk);
  input [0:3] a; input clk; output [3:0] y;
  wire \a[1] , null; wire [1:0] w = {a[3], 1'b1}; supply0 ground;
  not inverse (\a[1] , a[1]);
  (* keep *) pair p0 ({\a[1] , a[0]}, y[3], ), p1 (.x(w), .y(null), .bit());
  dff r (clk, q, null);
  assign y[2:0] = {{2{q}}, ground};
endmodule
"""


def inverter_gds(path, active, poly, well, contact, metal):
    """Drain on the right. The well is the upper half."""
    library = gdstk.Library()
    cell = library.new_cell("INV")
    boxes = [(active, 0.1, y, 0.9, y + 0.4) for y in (0.3, 1.3)] + [(poly, 0.45, 0.1, 0.55, 1.9), (well, 0, 1, 1, 2)]
    boxes += [
        (contact, x, y, x + 0.08, y + 0.08) for x, y in ((0.2, 0.4), (0.7, 0.4), (0.2, 1.4), (0.7, 1.4), (0.46, 0.9))
    ]
    wires = {
        "VGND": (0.15, 0, 0.3, 0.6),
        "VPWR": (0.15, 1.3, 0.3, 2),
        "Y": (0.65, 0.3, 0.8, 1.6),
        "A": (0.4, 0.85, 0.6, 1.0),
    }
    for layer, *box in boxes + [(metal, *box) for box in wires.values()]:
        cell.add(gdstk.rectangle(box[:2], box[2:], *layer))
    cell.add(
        *(gdstk.Label(name, (box[0] + 0.01, box[1] + 0.01), layer=metal[0], texttype=5) for name, box in wires.items())
    )
    library.write_gds(path)
    return path


@pytest.fixture
def tiny(catalog, write):
    catalog.import_("cells", [write("tiny.lib.gz", gzip.compress(LIBERTY.encode())), write("tiny.lef", LEF)], "tiny")
    return "tiny"


def gates(catalog):
    return {
        g["gate"] + (g["pin"] or ""): (g["function"], g["inputs"], g["net"]) for g in catalog.sql("FROM netlist_gates")
    }


def test_verilog_with_hierarchy_buses_escapes_and_constants(catalog, write):
    first = catalog.import_("netlist", write("top.v", VERILOG))
    assert gates(catalog) == {
        "inverse": ("not", ["a[1]"], r"\a[1]"),
        "p0/y": ("nand", [r"\a[1]", "a[0]"], "y[3]"),
        "p0/bit": ("buf", ["a[0]"], "p0/bit"),
        "p1/y": ("nand", ["a[3]", "1'b1"], "null"),
        "p1/bit": ("buf", ["1'b1"], "p1/bit"),
    }
    outputs = {port["port"]: port["net"] for port in catalog.sql("FROM netlist_ports WHERE direction = 'output'")}
    assert outputs == {"y[3]": "y[3]", "y[2]": "q", "y[1]": "q", "y[0]": "1'b0"}
    for suffix in ("csv", "xlsx"):
        catalog.export("top", f"top.{suffix}")
        assert catalog.import_("netlist", f"top.{suffix}", "top")["ref"] == first["ref"]
    saved = catalog.import_("netlist", write("dos.v", VERILOG.replace("\n", "\r\n").encode("utf-16")))
    assert saved["sha256"] == first["sha256"]


def test_blif_with_covers_constants_latches_and_models(catalog, write):
    text = (
        ".model m\n.inputs a b \\\n c\n.outputs y z\n.names one\n1\n.names a b c y\n1-0 0\n-11 0\n.latch n q re c 0\n"
    )
    text += ".subckt inner i=q j=one o=z\n.names a n\n0 1\n.end\n"
    text += ".model inner\n.inputs i j\n.outputs o\n.names i j o\n01 1\n10 1\n.end\n"
    catalog.import_("netlist", write("m.blif", text))
    assert gates(catalog) == {
        "y": ("any 0-0 -01", ["a", "b", "c"], "y"),
        "n": ("not", ["a"], "n"),
        "inner#1/o": ("xor", ["q", "1'b1"], "z"),
    }


def test_mapped_cells_scan_flip_flops_latches_and_ties(catalog, write, tiny):
    text = """module m (input a, ck, output y);
      TIE t (.H(one)); HA h (.A(q), .B(qn), .S(s), .C(c), .VDD(one)); INV i (.A(c), .Y(y)); INV clock (.A(ck), .Y(ckn));
      SDFF f (.D(s), .SI(l), .SE(), .CK(ckn), .Q(q), .QN(qn)); LAT l0 (.D(a), .G(one), .Q(l)); endmodule"""
    answer = catalog.run("logic-masking", netlist=write("m.v", text), cells=tiny)
    assert gates(catalog)["hS"] == ("xor", ["q", "qn"], "s") and gates(catalog)["hC"][0] == "and"
    found = {g["net"]: (g["signal_probability"], g["probability"]) for g in catalog.sql("FROM gate_sensitivities")}
    assert found == {"s": (1, 1), "c": (0, 1), "y": (1, 1), "ckn": (0.5, 0)}  # Q and QN always differ
    assert "(clock) can reach only clocks" in answer["warnings"][0]


def test_a_table_with_the_load_first_and_in_picofarads(catalog, tiny):
    points = catalog.sql("FROM cell_delays WHERE cell = 'INV' AND edge = 'rise'")
    assert [(p["slew_ps"], p["load_fF"], p["delay_ps"]) for p in points] == [
        (10, 1, 5),
        (10, 11, 25),
        (30, 1, 7),
        (30, 11, 27),
    ]


@pytest.mark.parametrize(
    ("layers", "option"),
    [
        ([(65, 20), (66, 20), (64, 20), (66, 44), (67, 20)], None),
        ([(41, 0), (42, 0), (43, 1), (44, 0), (45, 0)], "active=41,poly=42,well=43/1,contact=44,metal=45"),
    ],
)
def test_zones_under_the_layers_of_sky130_and_ones_own(catalog, write, tmp_path, layers, option):
    files = [write("t.lib", LIBERTY), write("t.lef", LEF), inverter_gds(tmp_path / "t.gds", *layers)]
    if option:
        with pytest.raises(InputError, match="no transistors.*--layers"):
            catalog.import_("cells", files)
    assert catalog.import_("cells", files, layers=option)["warnings"] == [
        "HA: no layout, so assumed zones will stand in"
    ]
    zones = [
        (z["type"], z["net"], z["area_um2"], z["x0_um"], z["sensitive_in"]) for z in catalog.sql("FROM cell_zones")
    ]
    assert zones == [("p", "Y", 0.14, 0.55, ["1"]), ("n", "Y", 0.14, 0.55, ["0"])]
    with pytest.raises(InputError, match="cut short"):
        catalog.import_("cells", write("cut.gds", files[2].read_bytes()[:-30]))


def test_a_def_is_a_placement_and_a_netlist(catalog, write, tiny):
    path = write("two.def", DEF)
    answer = catalog.run("set-monte-carlo", netlist=path, cells=tiny, placement=path, strikes=2000)
    assert gates(catalog) == {"u[1]Y": ("not", ["a"], "n"), "u2Y": ("not", ["n"], "out")}
    centres = catalog.sql("SELECT x_um, y_um FROM gate_sensitivities ORDER BY x_um")
    assert [tuple(row.values()) for row in centres] == [(2, 2.5), (5.5, 3)]
    assert "their zones are ASSUMED" in " ".join(answer["warnings"])
    twin = r"module two (input a, output y); INV \u[1] (.A(a), .Y(n)); INV u2 (.A(n), .Y(y)); endmodule"
    options = {"cells": tiny, "placement": path, "strikes": 2000}
    assert (
        catalog.run("set-monte-carlo", netlist=write("v.v", twin), **options)["estimates"][0]["value"]
        == answer["estimates"][0]["value"]
    )
    with pytest.raises(InputError, match="joins a at u2/A with n, which the netlist keeps apart"):
        catalog.run("set-monte-carlo", netlist=write("w.v", twin.replace(".A(n)", ".A(a)")), **options)


def module(body):
    return f"module m (a, y);\ninput [1:0] a; output y;\n{body}\nendmodule\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "INPUT(a)\nOUTPUT(y)\ny = AND(a, n)\nn = NOT(y)\n",
            r"line 3: a combinational loop: n \(not\) drives n -> y \(and\)",
        ),
        ("INPUT(a)\nOUTPUT(y)\ny = NOT(a)\ny = BUFF(a)\n", r"line 4: the net y has 2 drivers: y \(not\) and y \(buf\)"),
        ("INPUT(a)\nOUTPUT(y)\ny = AND(a, b)\n", r"line 3: nothing drives the net b, which y \(and\) reads"),
        ("INPUT(a)\nOUTPUT(y)\nOUTPUT(z)\ny = NOT(a)\n", "nothing drives the net z, which the output z reads"),
        ("INPUT(a)\nOUTPUT(y)\ny = MAJ(a, a, a)\n", "line 3: the net y comes from an unknown cell, MAJ"),
        ("INPUT(a)\nOUTPUT(y)\ny = NOT(a, a)\n", "line 3: the gate y: it has 2 inputs"),
        ("INPUT(a)\nOUTPUT(y)\ny = AND(a,\n", "line 3: .* is no line of .bench"),
        ("INPUT(a)\ny = NOT(a)\n", "no output and no flip-flop"),
        ("", "holds no gate"),
        (".model m\n.inputs a\n.outputs y\n.names a y\n1 1\n", "cut short"),
        (".model m\n.inputs a\n.outputs y\n.names a y\n11 1\n.end", "line 4: each row of y needs 1"),
        (
            module("assign y = a[0] + a[1];"),
            r'line 3, module m: the net y takes "a\[0\] \+ a\[1\]", which is behavioural',
        ),
        (module("reg r; always @(posedge a[0]) r <= ~r;"), 'line 3.*"~r", which is behavioural'),
        (module("assign y = a[0];\nnot g (y, a[1]);"), r"the net y has 2 drivers: g \(not\) and an assign from a\[0\]"),
        (module("not g (a[0], a[1]); buf (y, a[0]);"), r"a\[0\] has 2 drivers: the input port and g"),
        (module("assign y = p, p = q, q = p;"), "form a loop"),
        (module("wire [3:0] k = 2'sb10;"), "assigns 2 bits to 4"),
        (module("INV u (.A(a[0]), .Y(n)); HA u (.A(n), .B(n), .S(y));"), "two cells share the name u"),
        (module("assign y = a;"), "assigns 2 bits to 1"),
        (module("not (y, a[2]);"), r"does not fit a, which is declared as \[1:0\]"),
        (module("and (y, a[0], 1'bx);"), "nothing drives the net 1'bx"),
        (module("INV u (.A(a[0]), .Z(y));"), "u is a INV, which has no pin Z"),
        (module("INV u (y, a[0]);"), "needs its pins by name"),
        (module("INV u (.A(), .Y(y));"), "nothing drives the net u/A"),
        (module("INV u (.A(a[0]), .Y(n)); INV u (.A(n), .Y(y));"), "two cells share the name u"),
        (module("INVV u (.A(a[0]), .Y(y));"), "line 3: u is an unknown cell, INVV. Did you mean INV"),
        (module("TBUF u (.A(a[0]), .E(a[1]), .Y(y)); not (y, a[0]);"), "the net y has 2 drivers"),
        (module("m inner (a, y);"), "holds itself"),
        (module("not (y, a[0])"), "line 3: expected ';'"),
        (module('`include "other.v"'), "line 3: put the `include"),
        (module("") + module("").replace(" m ", " k "), "choose with --top among m and k"),
        (DEF[:-60], "cut short"),
        (DEF.replace("FW", "UP"), r"line 5: u\[1\] is there twice, or lacks"),
        (DEF.replace("COMPONENTS 3", "COMPONENTS 4"), "announces 4 COMPONENTS, and lists 3"),
    ],
    ids=lambda value: value[:20] if "\n" not in value else "",
)
def test_refusals_name_the_place(with_tiny, text, message):
    with pytest.raises(InputError, match=message):
        parse_file("netlist", text.encode(), "bad.txt", with_tiny)


@pytest.fixture(scope="module")
def with_tiny():
    return ReadOptions(cells="tiny", library=parse_file("cells", LIBERTY.encode(), "tiny.lib", ReadOptions()).table)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"module t (.p({\p[a] , b}), y); input \p[a] , b; output y; and (y, \p[a] , b); endmodule", ["p[a]", "b"]),
        ("module t (input [1:0] a, wire b, output y); and (y, a[0], b); endmodule", ["a[0]", "b"]),
        (
            "module t (a,\nrecord,\nname, y); input a, record, name; output y; and (y, a, record); endmodule",
            ["a", "record"],
        ),
        (
            "module ff (input d, output q); assign q = d; endmodule\n" + module("ff w (a[1], n); and (y, a[0], n);"),
            ["a[0]", "a[1]"],
        ),
        ("INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = LUT 0x8 ( a, b )\n", ["a", "b"]),
        (".model m\n.inputs a b\n.outputs y\n.gate HA A=a B=b S= C=y\n.end\n", ["a", "b"]),
    ],
)
def test_forms_that_tools_write(with_tiny, text, expected):
    gate = parse_file("netlist", text.encode(), "and.txt", with_tiny).table.records("gate")
    assert (gate.text("function").tolist(), gate.cell("inputs", 0).split()) == (["and"], expected)


def test_subnets_and_another_divider(catalog, write, tiny):
    text = DEF.replace("u2", "x|u2").replace("( x|u2 Y ) ( PIN y )", "( PIN y ) + SUBNET s ( x|u2 Y )")
    catalog.import_("netlist", write("two.def", 'DIVIDERCHAR "|" ;\n' + text), cells=tiny)
    assert gates(catalog)["x/u2Y"] == ("not", ["n"], "out")


def test_a_correction_of_the_cells_reaches_a_masking(catalog, write, tiny):
    catalog.import_("netlist", write("m.v", module("HA h (.A(a[0]), .B(a[1]), .C(y));")), cells=tiny)
    run = catalog.run("logic-masking", netlist="m")["run"]
    catalog.import_("cells", write("tiny.lib", LIBERTY.replace("(A' + B')'", "A + B")), "tiny")
    assert catalog.show(run)["stale"]
    with pytest.raises(InputError, match="HA has other pins or another function"):
        catalog.run("logic-masking", netlist="m", cells=tiny)


def test_two_outputs_of_one_cell_are_one_transient(catalog, write, tiny):
    netlist = write("m.v", "module m (input a, b, output s, c); HA h (.A(a), .B(b), .S(s), .C(c)); endmodule")
    answer = catalog.run("set-monte-carlo", netlist=netlist, cells=tiny, strikes=500)
    assert [e["value"] for e in answer["estimates"] if e["quantity"] == "multiple_share"] == [None]
    assert sum(gate["trials"] for gate in catalog.sql("FROM gate_sensitivities")) > 500
