"""SPENVIS's own files: blocks of a header and a table. Trapped, solar and cosmic protons, and LET spectra."""

import csv
import re
from dataclasses import dataclass

from sercat.catalog.common.findings import Code
from sercat.catalog.formats.reading import Reading, ReadOptions
from sercat.catalog.formats.spectra.common import OUTSIDE_PROTONS, orbit_text, read_rows
from sercat.catalog.formats.tables.text import Record, ascii_lines
from sercat.catalog.kinds.fields import Kind
from sercat.models import units
from sercat.models.errors import InputError

_OPENING = re.compile(r"\s*'\*'\s*" + r",\s*(-?\d{1,7})\s*" * 8)
_MODELS = {"TRP": "trapped", "SEP": "solar", "GCR": "cosmic", "LET": "shielded"}
_SOLAR_CASE = re.compile(
    r"worst.(?:week|day)|peak.5.min\w*|sol(?:ar|\.) ?m(?:in|ax)\w*|[\d.]+ ?% prob\w*|confidence[^']*", re.IGNORECASE
)


def recognises(head: str) -> bool:
    return _OPENING.match(head) is not None


@dataclass(frozen=True)
class _Variable:
    name: str
    unit: str
    first_column: int


@dataclass(frozen=True)
class _Block:
    title: str
    metadata: dict[str, list[str]]
    annotations: list[str]
    variables: dict[str, _Variable]
    rows: list[Record]

    def text(self, name: str) -> str:
        return self.metadata.get(name, [""])[0]

    @property
    def holds(self) -> str:
        if not self.variables.keys() & {"IFlux", "DFlux"} or not self.variables.keys() & {"LET", "Energy"}:
            return "no spectrum"
        if "LET" in self.variables:
            return "LET"
        species = self.text("SPECIES").casefold()
        if species in ("e-", "electron"):
            return "electrons"
        if len(self.metadata.get("SPECIES", [])) > 1:
            return "protons among ions" if species == "h" else "ions by energy"
        is_proton = species in ("proton", "h", "p", "h+") or (
            not species and "proton" in self.text("PLT_HDR").casefold()
        )
        return "protons" if is_proton else "ions by energy"


def _cells(line: str) -> list[str]:
    return [cell.strip() for cell in next(csv.reader([line], quotechar="'", skipinitialspace=True), [])]


def _plain_unit(unit: str) -> str:
    """`m!u-2!n (MeV/n)!u-1!n` as `m^-2 MeV^-1`. For a proton, each nucleon's energy is the whole."""
    return re.sub(r"[()]|/n(?:uc)?\b", "", re.sub(r"!u(.*?)!n", r"^\1", unit))


def _block(lines: list[str], start: int, file: str) -> tuple[_Block, int]:
    """And the place of the line after its end."""
    opening = _OPENING.match(lines[start])
    if not opening:
        raise InputError(f"{file}, line {start + 1}: a block should open here. Download the file again")
    size, texts_, metadata, annotations, variables, columns, rows, _ = map(int, opening.groups())
    first = start + size
    end = next((place for place in range(first, len(lines)) if lines[place].lstrip().startswith("'")), None)
    if size != 1 + texts_ + metadata + annotations + variables or end is None or rows not in (-1, end - first):
        raise InputError(
            f"{file}, line {start + 1}: the block is not as long as this line says. Download the file again"
        )
    head = [_cells(line) for line in lines[start + 1 : first]]
    found, column = {}, 0
    for cells in head[len(head) - variables :]:
        if len(cells) < 3 or not cells[2].isdecimal():
            raise InputError(
                f"{file}, line {start + 1}: this block's columns are not described. Download the file again"
            )
        found[cells[0]] = _Variable(cells[0], _plain_unit(cells[1]), column)
        column += int(cells[2])
    body = [(place + 1, _cells(lines[place])) for place in range(first, end)]
    for line, cells in body:
        if not len(cells) == column == columns:
            raise InputError(
                f"{file}, line {line}: {len(cells)} values where there should be {columns}. Download it again"
            )
    stated = {cells[0]: cells[2:] for cells in head[texts_ : texts_ + metadata] if len(cells) > 2}
    remarks = [cells[0] for cells in head[texts_ + metadata : len(head) - variables] if len(cells) == 1]
    return _Block(" ".join(" ".join(head[0]).split()) if texts_ else "SPENVIS", stated, remarks, found, body), end + 1


def _blocks(lines: list[str], file: str) -> list[_Block]:
    blocks, start = [], 0
    while start < len(lines) and lines[start].strip():
        block, start = _block(lines, start, file)
        blocks.append(block)
    return blocks


def _chosen(blocks: list[_Block], file: str, wanted: str | None) -> _Block:
    plainly = [block for block in blocks if block.holds in ("LET", "protons")]
    usable = plainly or [block for block in blocks if block.holds == "protons among ions"]
    if wanted is None and len(usable) == 1:
        return usable[0]
    for number, block in enumerate(blocks, 1):
        if (
            wanted
            and wanted.casefold() in (str(number), block.holds.casefold())
            and block.holds.startswith(("LET", "protons"))
        ):
            return block
    listing = "; ".join(f"{n}, {b.holds} ({' '.join(b.text('PLT_HDR').split())})" for n, b in enumerate(blocks[:20], 1))
    choices = " or ".join(f"--block {blocks.index(block) + 1}" for block in usable[:20])
    remedy = f"Choose with {choices}" if usable else "Only protons and LET spectra can be read: export one of those"
    raise InputError(f"{file} has these blocks: {listing}. {remedy}")


def _number(block: _Block, name: str, file: str) -> float:
    try:
        return float(block.text(name))
    except ValueError:
        raise InputError(f"{file}: {name} is missing or is no number. Download the file again") from None


def _description(block: _Block, file: str) -> dict[str, str]:
    module = block.text("MOD_ABB")
    named = [block.text(f"{module}_{part}") for part in ("MOD", "RUN")]
    named += [text for text in block.annotations if "taken into account" in text and " not " not in text]
    labels = {"model": ", ".join(filter(None, [f"SPENVIS {_MODELS.get(module, module)}", *named]))}
    if {"ORB_PER", "ORB_APO", "ORB_INC"} <= block.metadata.keys():
        labels["orbit"] = orbit_text(*(_number(block, name, file) for name in ("ORB_PER", "ORB_APO", "ORB_INC")))
    if cases := _SOLAR_CASE.findall("'".join([*named, *block.annotations, block.text("PLT_HDR")])):
        labels["solar_case"] = ", ".join(dict.fromkeys(case.lower() for case in cases))
    if "MIS_DUR" in block.metadata:
        start = next((text.split()[2] for text in block.annotations if re.match(r"Mission start: \S", text)), None)
        labels["period"] = f"{_number(block, 'MIS_DUR', file):g} days" + (f" from {start}" if start else "")
    return labels


def _stated(block: _Block, file: str) -> dict[str, str]:
    stated = {} if block.holds == "LET" else dict(OUTSIDE_PROTONS)
    if "LET_THK" in block.metadata:
        unit, thickness = block.metadata["LET_THK"][-1], _number(block, "LET_THK", file)
        mm_in = {"cm": 10.0, "mm": 1.0, "mil": units.MM_PER_MIL, "mils": units.MM_PER_MIL}
        if not (unit in mm_in or unit.startswith("g")):
            raise InputError(f'{file}: the shield is in "{unit}", which is not known. Compute it in cm or g/cm2')
        thickness_mm = thickness * mm_in.get(unit, 10 / units.ALUMINIUM_G_PER_CM3)
        stated |= {"shield_mil": f"{thickness_mm / units.MM_PER_MIL:.6g}", "caveats": "", "model_run": block.title}
    if block.holds == "LET" and {"LET_IEL", "LET_JEL"} <= block.metadata.keys():
        stated |= {"z_min": block.text("LET_IEL"), "z_max": block.text("LET_JEL")}
    return stated


def read(data: bytes, file: str, kind: Kind, options: ReadOptions) -> Reading:
    block = _chosen(_blocks(ascii_lines(data), file), file, options.sheet)
    stated, variables = _stated(block, file), block.variables
    names = {"LET": "LET", "Energy": "energy", "IFlux": "integral {}", "DFlux": "differential {}"}
    wanted = [variables[name] for name in names if name in variables]
    is_fluence = not re.search(r"\bs\^-1", wanted[-1].unit)
    if is_fluence:
        stated["duration"] = f"{_number(block, 'MIS_DUR', file)} days"
    if block.holds == "LET":
        wanted = wanted[:2]
    header = [f"{names[v.name].format('fluence' if is_fluence else 'flux')} ({v.unit})" for v in wanted]
    rows = [(line, [cells[variable.first_column] for variable in wanted]) for line, cells in block.rows]
    reading = read_rows("SPENVIS", header, rows, stated, file, kind, options)
    if block.holds == "protons among ions":
        reading.draft.note(Code.COLUMN_NOT_READ, "only the protons are read. For the ions, export a LET spectrum")
    if block.holds == "LET" and not block.text("LET_CSP").casefold().startswith("si") and "LET_CSP" in block.metadata:
        reading.draft.note(Code.NOT_SILICON, "the LET is not for silicon, as the methods assume")
    reading.labels = {"origin": "computed", "source": block.title, **_description(block, file)}
    return reading
