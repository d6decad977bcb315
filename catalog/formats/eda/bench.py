"""The `.bench` format of the ISCAS and ITC benchmarks."""

import re

from sercat.catalog.common.wording import shortened
from sercat.catalog.formats.eda.modules import ONE, ZERO, Module
from sercat.models.errors import InputError
from sercat.models.logic.functions import MOST_TABLE_INPUTS, PRIMITIVES, function_of_table
from sercat.models.logic.netlist import Gate

_NAME = r"[^\s(),=]+"
_PORT = re.compile(rf"(INPUT|OUTPUT)\s*\(\s*({_NAME})\s*\)", re.IGNORECASE)
_GATE = re.compile(rf"({_NAME})\s*=\s*(\w+)\s*(?:\(\s*({_NAME}(?:\s*,\s*{_NAME})*)?\s*\))?")
_TABLE = re.compile(rf"({_NAME})\s*=\s*LUT\s+0x([0-9a-fA-F]+)\s*\(([^()]*)\)")  # as ABC writes
_FUNCTIONS = {name: name for name in PRIMITIVES} | {"buff": "buf", "inv": "not"}
_CONSTANTS = {"gnd": ZERO, "vdd": ONE}


def read(content: str, file: str) -> list[Module]:
    module = Module("")
    for number, whole in enumerate(content.split("\n"), 1):
        line = whole.partition("#")[0].strip()
        if gate := _GATE.fullmatch(line):
            net, word, inputs = gate[1], gate[2].lower(), tuple((gate[3] or "").replace(",", " ").split())
            module.lines[net] = number
            if word in _FUNCTIONS:
                module.body.gates.append(Gate(net, _FUNCTIONS[word], inputs, net))
            elif word == "dff" and len(inputs) == 1:
                module.add_flip_flop(net, inputs[0], net)
            elif word in _CONSTANTS and not inputs:
                module.wires.append((net, _CONSTANTS[word]))
            else:
                raise InputError(
                    f"{file}, line {number}: the net {net} comes from an unknown cell, {gate[2]} of {len(inputs)}"
                    " inputs. Use AND, NAND, OR, NOR, XOR, XNOR, NOT, BUFF, or DFF of one input"
                )
        elif table := _TABLE.fullmatch(line):
            net, inputs = table[1], tuple(table[3].replace(",", " ").split())
            if not 0 < len(inputs) <= MOST_TABLE_INPUTS or int(table[2], 16) >> (1 << len(inputs)):
                raise InputError(
                    f"{file}, line {number}: the LUT of {net} does not fit its inputs, or has over {MOST_TABLE_INPUTS}"
                )
            module.body.gates.append(Gate(net, function_of_table(int(table[2], 16), len(inputs)), inputs, net))
            module.lines[net] = number
        elif port := _PORT.fullmatch(line):
            module.add_port(port[1].lower(), port[2])
            module.lines.setdefault(port[2], number)
        elif line:
            raise InputError(
                f'{file}, line {number}: "{shortened(line)}" is no line of .bench, such as y = NAND(a, b).'
                " A netlist is .bench, BLIF, structural Verilog, or a DEF with NETS"
            )
    return [module]
