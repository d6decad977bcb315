"""The JSON that Yosys's `write_json` gives. It numbers its nets, and lists bits from the least significant."""

import json
import re
from typing import Any

from sercat.catalog.formats.eda.modules import ONE, UNKNOWN, ZERO, Connection, Instance, Module, Port
from sercat.models.errors import InputError

_CONSTANTS = {"0": ZERO, "1": ONE, "x": UNKNOWN, "z": UNKNOWN}


def recognises(content: str) -> bool:
    return re.match(r'\s*\{\s*"', content) is not None


def _one_word(name: str) -> str:
    return re.sub(r"\s", "_", name)


def _bit_names(name: str, net: dict[str, Any]) -> list[str]:
    indices = range(offset := net.get("offset", 0), offset + len(net["bits"]))
    if len(indices) == 1 and not offset:
        return [_one_word(name)]
    return [f"{_one_word(name)}[{index}]" for index in (reversed(indices) if net.get("upto") else indices)]


def _module(name: str, given: dict[str, Any]) -> Module:
    module, name_of = Module(name), dict[Any, str](_CONSTANTS)
    for port, net in sorted(given.get("ports", {}).items(), key=lambda item: item[1]["direction"] != "input"):
        names = _bit_names(port, net)
        module.ports[port] = Port(net["direction"], names[::-1])
        for own, bit in zip(names, net["bits"], strict=True):
            if name_of.setdefault(bit, own) != own:
                module.wires.append((own, name_of[bit]))
    for own, net in sorted(given.get("netnames", {}).items(), key=lambda item: item[1].get("hide_name", 0)):
        for bit_name, bit in zip(_bit_names(own, net), net["bits"], strict=True):
            name_of.setdefault(bit, bit_name)
    for own, cell in given.get("cells", {}).items():
        connections = [
            Connection(port, [name_of.get(bit, f"${bit}") for bit in reversed(bits)])
            for port, bits in cell["connections"].items()
        ]
        if cell["type"] != "$scopeinfo":  # only a note of the hierarchy that was flattened
            module.instances.append(Instance(_one_word(own), cell["type"], connections, 0))
    if str(given.get("attributes", {}).get("blackbox", "0")).strip("0"):
        module.fault = (
            f"the module {name} is a black box to Yosys. Give its library with --cells, or --black-box {name}"
        )
    return module


def read(content: str, file: str) -> list[Module]:
    try:
        return [_module(name, given) for name, given in json.loads(content)["modules"].items()]
    except json.JSONDecodeError as error:
        raise InputError(f"{file}, line {error.lineno}: {error.msg}. Write the JSON again") from None
    except (AttributeError, KeyError, TypeError, RecursionError):
        raise InputError(f"{file} is JSON, but no netlist of Yosys's: make one with write_json") from None
