"""A netlist as the rows of its kind."""

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.wording import listed
from sercat.catalog.kinds.logic.bits import bit_columns, bits_by
from sercat.catalog.kinds.rows import columns_of, text_rows
from sercat.catalog.kinds.table import Table
from sercat.models.logic.netlist import BoxPin, Constant, FlipFlopPin, Gate, Netlist


def table_of(netlist: Netlist, cells_sha256: str = "") -> Table:
    """The hash of the cells that it is mapped to lets a method find them again."""
    is_mapped = any(gate.cell for gate in netlist.gates) or any(netlist.flip_flops.values()) or netlist.boxes
    gates = ((g.name, g.function, " ".join(g.inputs), g.net, g.cell, " ".join(g.pins), g.pin) for g in netlist.gates)
    return Table.of_records(
        {
            "library": columns_of("name", [[cells_sha256]] if cells_sha256 and is_mapped else []),
            "input": columns_of("name net", zip(netlist.inputs, netlist.inputs, strict=True)),
            "output": columns_of("name net", netlist.outputs.items()),
            "constant": columns_of(
                "net function name cell", ((c.net, f"{c.value:d}", c.name, c.cell) for c in netlist.constants)
            ),
            "flip-flop": columns_of("name role net cell pin", netlist.flip_flop_pins),
            "gate": columns_of("name function inputs net cell pins pin", gates),
            "bit": bit_columns("name", netlist.bits.items()),
            "black-box": columns_of("name role net cell pin", netlist.box_pins),
        }
    )


def netlist_of(table: Table) -> Netlist:
    gates = text_rows(table.records("gate"), "name function inputs net cell pins pin")
    constants = text_rows(table.records("constant"), "net function name cell")
    return Netlist(
        inputs=table.records("input").text("net").tolist(),
        outputs=dict(text_rows(table.records("output"), "name net")),
        gates=[
            Gate(n, f, tuple(inputs.split()), net, c, tuple(pins.split()), p) for n, f, inputs, net, c, pins, p in gates
        ],
        flip_flop_pins=[FlipFlopPin(*row) for row in text_rows(table.records("flip-flop"), "name role net cell pin")],
        constants=[Constant(net, value == "1", name, cell) for net, value, name, cell in constants],
        bits=bits_by("name", table),
        box_pins=[BoxPin(*row) for row in text_rows(table.records("black-box"), "name role net cell pin")],
    )


def boxes_finding(netlist: Netlist) -> Finding:
    names = [f"{name} ({cell})" if cell else name for name, cell in netlist.boxes.items()]
    return Finding(
        Code.BLACK_BOXES,
        f"not assessed, as a black box: {listed(names, 50)}. Its inputs are watched, and its outputs are random",
    )
