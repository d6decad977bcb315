"""The Design Exchange Format: a die, the cells on it, and their nets."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from sercat.catalog.common.wording import listed, shortened
from sercat.catalog.formats.eda.modules import ONE, ZERO, Connection, Instance, Module
from sercat.catalog.formats.eda.sources import finite, line_at
from sercat.models.errors import InputError
from sercat.models.logic.orientations import ORIENTATIONS

_PLACE = re.compile(r"\+\s+(?:PLACED|FIXED|COVER)\s+\(\s*(\S+)\s+([^\s)]+)\s*\)\s*(\S*)")
_LINK = re.compile(r"\(\s+(\S+)\s+(\S+)\s+(?:\+\s+SYNTHESIZED\s+)?\)")
_CONNECTIONS = re.compile(r"(?:^|\+\s+SUBNET\s+\S+)((?:\s*\([^()]*\))*)")  # and not the points of its wires
_LEVELS = {"POWER": ONE, "GROUND": ZERO}


class Component(NamedTuple):
    """One that is not placed has no orientation."""

    cell: str
    x_um: float
    y_um: float
    orientation: str
    line: int


@dataclass
class Layout:
    """`links` holds the net at each pin of each component, and `ties` the level of those on a special net."""

    corners_um: list[tuple[float, float]] = field(default_factory=list)
    components: dict[str, Component] = field(default_factory=dict)
    links: dict[str, dict[str, str]] = field(default_factory=dict)
    ties: dict[str, dict[str, str]] = field(default_factory=dict)
    ports: Module = field(default_factory=lambda: Module(""))


def recognises(content: str) -> bool:
    return re.search(r"^\s*DESIGN\s+\S+\s*;", content, re.MULTILINE) is not None


def _keyword(entry: str, name: str) -> str:
    found = re.search(rf"\+\s+{name}\s+(\S+)", entry)
    return found[1] if found else ""


class _Reader:
    def __init__(self, content: str, file: str) -> None:
        self.content, self.file = re.sub(r'"[^"\n]*"|(?<!\S)#.*', "", content), file
        self.layout, self.names = Layout(), dict[str, str]()
        self.taken: set[str] = set()
        self.divider = next(iter(re.findall(r'\bDIVIDERCHAR\s+"(.)"', content[:20_000])), "/")

    def entries(self, section: str, is_counted: bool = True) -> Iterator[tuple[int, str, str]]:
        """The line, the name and the rest of each."""
        opening = re.search(rf"^[ \t]*{section}\s+(\d+)\s*;", self.content, re.MULTILINE)
        if opening is None:
            return
        line, count = line_at(self.content, opening.end()), 0
        closing = re.compile(rf"\bEND\s+{section}\b").search(self.content, opening.end())
        for entry in self.content[opening.end() : closing.start() if closing else None].split(";"):
            words, start = entry.split(None, 2), line + entry.count("\n", 0, len(entry) - len(entry.lstrip()))
            if words and (words[0] != "-" or len(words) < 2):
                raise InputError(f'{self.file}, line {start}: "{shortened(entry.strip())}" is no entry of {section}')
            if words:
                yield start, words[1], "".join(words[2:])
            line, count = line + entry.count("\n"), count + bool(words)
        if is_counted and count < int(opening[1]):
            raise InputError(f"{self.file} announces {opening[1]} {section}, and lists {count}. Write it again")

    def instance(self, name: str) -> str:
        return re.sub(rf"(?<!\\){re.escape(self.divider)}", "/", name).replace("\\", "")

    def net(self, name: str) -> str:
        r"""Without its escapes, unless that would make `a\[0\]` the same as another net."""
        if name not in self.names:
            plain = name.replace("\\", "")
            self.names[name] = plain if plain not in self.taken else name if name != plain else f"{name}~"
            self.taken.add(self.names[name])
        return self.names[name]

    def read_components(self, per_um: float) -> None:
        for line, written, rest in self.entries("COMPONENTS"):
            name, place, where = self.instance(written), _PLACE.search(rest), f"{self.file}, line {line}"
            is_malformed = place[3] not in ORIENTATIONS if place else re.search(r"\+\s*(PLACED|FIXED|COVER)", rest)
            if name in self.layout.components or not rest or is_malformed:
                raise InputError(f"{where}: {name} is there twice, or lacks its cell, place or orientation. Correct it")
            x_um, y_um = (finite(place[axis], where) / per_um if place else float("nan") for axis in (1, 2))
            self.layout.components[name] = Component(rest.split()[0], x_um, y_um, place[3] if place else "", line)

    def read_nets(self) -> dict[str, str]:
        """Returns the net of each pin of the design."""
        of_port = {}
        for line, name, rest in (entry for entry in self.entries("NETS") if entry[1] != "MUSTJOIN"):
            net = _LEVELS.get(_keyword(rest, "USE")) or self.net(name)
            for written, pin in _LINK.findall(" ".join(_CONNECTIONS.findall(rest))):
                instance = self.instance(written)
                if written == "PIN":
                    of_port[pin] = net
                elif instance in self.layout.components:
                    if (other := self.layout.links.setdefault(instance, {}).setdefault(pin, net)) != net:
                        raise InputError(
                            f"{self.file}, line {line}: {instance} has {pin} on {listed([other, net])}. Correct it"
                        )
                elif written not in ("*", "VPIN"):
                    raise InputError(
                        f"{self.file}, line {line}: the net {name} names {instance}, which is no component"
                    )
        return of_port

    def read_special_nets(self) -> None:
        for _, _, rest in self.entries("SPECIALNETS", is_counted=False):
            if level := _LEVELS.get(_keyword(rest, "USE")):
                for written, pin in _LINK.findall(" ".join(_CONNECTIONS.findall(rest))):
                    self.layout.ties.setdefault(self.instance(written), {})[pin] = level

    def read_pins(self, of_port: dict[str, str]) -> None:
        ports = self.layout.ports
        for _, name, rest in self.entries("PINS"):
            if _keyword(rest, "USE") not in _LEVELS:
                net, direction = (
                    of_port.get(name) or self.net(_keyword(rest, "NET") or name),
                    _keyword(rest, "DIRECTION"),
                )
                port = self.net(name) if direction == "OUTPUT" else net
                ports.add_port(direction.lower() if direction in ("INPUT", "OUTPUT") else "inout", port)
                if port != net:
                    ports.wires.append((port, net))

    def read(self) -> Layout:
        units = re.search(r"\bUNITS\s+DISTANCE\s+MICRONS\s+(\S+)", self.content)
        if not re.search(r"\bEND\s+DESIGN\b", self.content):
            raise InputError(f"{self.file} does not close with END DESIGN, and may be cut short. Copy it again")
        if units is None or (per_um := finite(units[1].rstrip(";"), f"{self.file}, UNITS")) <= 0:
            raise InputError(f"{self.file} has no UNITS DISTANCE MICRONS, so its lengths have no size. Add that line")
        die = re.search(r"\bDIEAREA([^;]*);", self.content)
        numbers: list[float] = []
        for word in re.findall(r"[^\s()]+", die[1] if die else ""):
            repeats = word == "*" and len(numbers) >= 2  # the last point's
            numbers.append(numbers[-2] if repeats else finite(word, f"{self.file}, DIEAREA") / per_um)
        self.layout.corners_um = list(zip(numbers[::2], numbers[1::2], strict=False))
        self.read_components(per_um)
        self.read_pins(self.read_nets())
        self.read_special_nets()
        return self.layout


def read(content: str, file: str) -> Layout:
    return _Reader(content, file).read()


def module_of(layout: Layout, file: str) -> tuple[Module, list[str]]:
    """The netlist, and its outputs that no cell touches: spare pins, which a layout may well have."""
    if not layout.links:
        raise InputError(f"{file} has no NETS, so it holds no netlist: import it as a placement, beside its Verilog")
    module = layout.ports
    touched = {net for pins in layout.links.values() for net in pins.values()} | {net for net, _ in module.wires}
    spare = [
        name
        for name, port in module.ports.items()
        if port.direction == "output" and name == port.bits[0] not in touched
    ]
    module.ports = {name: port for name, port in module.ports.items() if name not in spare}
    for name, part in layout.components.items():
        if name in layout.links:
            nets = layout.links[name] | layout.ties.get(name, {})
            module.instances.append(Instance(name, part.cell, [Connection(p, [n]) for p, n in nets.items()], part.line))
    return module, spare
