"""GDSII: each cell's transistors and diffusion areas, found from its polygons."""

import re
import struct
import tempfile
import warnings
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import gdstk

from sercat.catalog.common.limits import MAX_NESTING, require_at_most
from sercat.catalog.common.wording import listed
from sercat.models.errors import InputError
from sercat.models.logic.extraction import Diffusion, Extracted
from sercat.models.logic.switches import GROUND, POWER, Transistor

Layers = dict[str, tuple[int, int]]
Shape = Any
LAYER_MAPS = {
    "nangate45": "active=1,poly=9,well=3,contact=10,metal=11,via=12,metal2=13",
    "sg13g2": "active=1,poly=5,well=31,contact=6,metal=8,via=19,metal2=10",
    "sky130": "active=65/20,poly=66/20,well=64/20,contact=66/44,metal=67/20,via=67/44,metal2=68/20",
}
_NEEDED, _OPTIONAL = ("active", "poly", "well", "contact", "metal"), ("via", "metal2")
_SUPPLIES = dict.fromkeys(("VDD", "VPWR", "VCC"), POWER) | dict.fromkeys(("VSS", "VGND", "GND"), GROUND)
_GRID_UM = 1e-4
_MOST_POLYGONS = 20_000  # of a standard cell
_END_OF_LIBRARY = 0x0400


class NoTransistorsError(InputError):
    """Under no map of layers."""


def _layers(text: str) -> Layers:
    parts = [
        re.fullmatch(r"(\w+)=(\d{1,5})(?:/(\d{1,5}))?", part)
        for part in LAYER_MAPS.get(text.lower(), text).replace(" ", "").split(",")
    ]
    layers = {part[1]: (int(part[2]), int(part[3] or 0)) for part in parts if part}
    if len(layers) < len(parts) or not set(_NEEDED) <= layers.keys() <= {*_NEEDED, *_OPTIONAL}:
        raise InputError(
            f'--layers takes {", ".join(LAYER_MAPS)}, or a map such as "{LAYER_MAPS["sky130"]}"; not "{text}"'
        )
    return layers


def _loaded(data: bytes, file: str) -> list[Shape]:
    position = record = 0
    while record != _END_OF_LIBRARY:
        length, record = struct.unpack_from(">HH", data, position) if position + 4 <= len(data) else (0, 0)
        if length < 4:
            raise InputError(f"{file} is cut short or damaged at byte {position:,}. Copy it again")
        position += length
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        Path(folder, "cells.gds").write_bytes(data)
        try:
            return list(gdstk.read_gds(Path(folder, "cells.gds"), unit=1e-6).cells)
        except (OSError, RuntimeError) as error:
            raise InputError(f"{file} is damaged ({error}). Copy it again") from None


def _polygon_count(cell: Shape, counts: dict[str, int], file: str, depth: int = 0) -> int:
    require_at_most(file, depth, MAX_NESTING, "levels of cells within cells", "flatten them")
    if cell.name not in counts:
        inner = [(r.cell, max(r.repetition.size, 1)) for r in cell.references if not isinstance(r.cell, str)]
        counts[cell.name] = len(cell.polygons) + sum(n * _polygon_count(c, counts, file, depth + 1) for c, n in inner)
    return counts[cell.name]


def _combined(first: list[Shape], second: list[Shape], operation: Any) -> list[Shape]:
    return list(gdstk.boolean(first, second, operation, precision=_GRID_UM))


def _meeting(shape: Shape, others: list[Shape]) -> Iterator[int]:
    (left, bottom), (right, top) = shape.bounding_box()
    for number, other in enumerate(others):
        (x0, y0), (x1, y1) = other.bounding_box()
        if x0 < right and left < x1 and y0 < top and bottom < y1 and _combined([shape], [other], "and"):
            yield number


class _Nets(NamedTuple):
    """Pieces of conductor, by layer and number, and the pieces that each is joined to."""

    pieces: dict[str, list[Shape]]
    links: dict[tuple[str, int], list[tuple[str, int]]]

    def join(self, cuts: list[Shape], *layers: str) -> None:
        for cut in cuts:
            met = [(layer, number) for layer in layers for number in _meeting(cut, self.pieces[layer])]
            for piece in met:
                self.links[piece] += met

    def spread(self, start: tuple[str, int], name: str, names: dict[tuple[str, int], str]) -> None:
        waiting = [start]
        while waiting:
            if (piece := waiting.pop()) not in names:
                names[piece] = name
                waiting += self.links[piece]

    def names(self, cell: Shape, layers: Layers) -> dict[tuple[str, int], str]:
        """From the labels on metal. A net with none gets a name that no label can have."""
        names: dict[tuple[str, int], str] = {}
        for label in cell.get_labels(depth=0):
            name = _SUPPLIES.get(label.text.upper().rstrip("!"), label.text)
            for layer in (layer for layer in ("metal", "metal2") if label.layer == layers.get(layer, [None])[0]):
                for number in (n for n, piece in enumerate(self.pieces[layer]) if piece.contain(label.origin)):
                    self.spread((layer, number), name, names)
        for layer in ("diffusion", "poly"):
            for number in range(len(self.pieces[layer])):
                self.spread((layer, number), f"\0{layer}{number}", names)
        return names


def _extracted(cell: Shape, layers: Layers) -> Extracted:
    drawn = defaultdict(
        list,
        {
            name: _combined(cell.get_polygons(layer=layer, datatype=datatype), [], "or")
            for name, (layer, datatype) in layers.items()
        },
    )
    for name in ("metal", "metal2"):  # shapes that only abut can come out of a union as two
        drawn[name] = gdstk.offset(drawn[name], 10 * _GRID_UM, precision=_GRID_UM, use_union=True)
    diffusions = _combined(drawn["active"], drawn["poly"], "not")
    nets = _Nets(
        {"diffusion": diffusions, **{name: drawn[name] for name in ("poly", "metal", "metal2")}}, defaultdict(list)
    )
    nets.join(drawn["contact"], "diffusion", "poly", "metal")
    nets.join(drawn["via"], "metal", "metal2")
    names = nets.names(cell, layers)

    def type_of(shape: Shape) -> str:
        return "p" if any(True for _ in _meeting(shape, drawn["well"])) else "n"

    transistors = []
    for channel in _combined(drawn["active"], drawn["poly"], "and"):
        sides = [
            names["diffusion", n]
            for n in _meeting(gdstk.offset(channel, 10 * _GRID_UM, precision=_GRID_UM)[0], diffusions)
        ]
        gate = names["poly", next(_meeting(channel, drawn["poly"]))]
        transistors += [Transistor(type_of(channel), gate, sides[0], side) for side in sides[1:]]
    areas = [
        Diffusion(
            type_of(shape),
            names["diffusion", number],
            shape.area(),
            (*shape.bounding_box()[0], *shape.bounding_box()[1]),
        )
        for number, shape in enumerate(diffusions)
    ]
    return Extracted(transistors, areas, sorted({name for name in names.values() if not name.startswith("\0")}))


def read(data: bytes, file: str, layer_map: str | None) -> dict[str, Extracted]:
    """Without a map, the one built in under which transistors and their supplies are found."""
    counts: dict[str, int] = {}
    cells = [cell for cell in _loaded(data, file) if _polygon_count(cell, counts, file) <= _MOST_POLYGONS]
    for layers in map(_layers, [layer_map] if layer_map else LAYER_MAPS):
        found = {cell.name: _extracted(cell, layers) for cell in cells}
        if any(extracted.is_cmos for extracted in found.values()):
            return found
    tried = f'the map "{layer_map}"' if layer_map else f"the maps of {listed(list(LAYER_MAPS))}"
    raise NoTransistorsError(
        f"{file} shows no transistors between labelled supplies under {tried}. Give its layers, as --layers"
        f' "{LAYER_MAPS["sky130"]}"'
    )
