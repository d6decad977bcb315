"""Which field each column of a grid gives, by its header and the user's options."""

import re
from dataclasses import dataclass

import numpy as np

from sercat.catalog.common.wording import listed, shortened, suggestion
from sercat.catalog.formats.reading import ReadOptions
from sercat.catalog.formats.tables import headers
from sercat.catalog.formats.tables.grid import Grid
from sercat.catalog.formats.tables.headers import Match
from sercat.catalog.kinds.dimensions import Conversion
from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.effects import UPSET, usual_name
from sercat.catalog.kinds.fields import DEVICE, EVENTS, Kind
from sercat.catalog.kinds.table import Column, factorise, texts
from sercat.models.errors import InputError

_USES = ("note", "pool", "condition")
_SERIAL = re.compile(r"(s/?n|serial|dut|unit|sample|board|chip|part|#)[\s#_.:-]*[a-z]?\d+[a-z]?|\d{1,3}", re.IGNORECASE)
_PLAINLY_SERIAL = re.compile(r"(s/n|serial)[\s#_.:-]*\w+|sn[\s#_.:-]*\d{1,4}", re.IGNORECASE)


@dataclass(eq=False)
class Source:
    """A column of the file, or a value that --set or a remark gives. Without a match it is a note.

    A note's `twin` is the field that it would have given. `use` is the option that named it, of those in `_USES`.
    """

    header: str
    cells: Column
    position: int | None
    match: Match | None = None
    chosen: bool = False  # by the user, so no guess overrides it
    twin: Match | None = None
    use: str | None = None

    def make_note(self, as_twin: bool = False) -> None:
        self.match, self.twin = None, self.match if as_twin else None

    def gives(self, name: str) -> bool:
        return self.match is not None and self.match.field.name == name


def constant(header: str, value: str, match: Match, size: int) -> Source:
    return Source(header, texts([value.strip()]).repeat(size), None, match, chosen=True)


def _find(sources: list[Source], wanted: str, option: str, file: str) -> Source:
    found = [source for source in sources if source.header == wanted.strip()]
    found = found or [source for source in sources if headers.key(source.header) == headers.key(wanted) != ""]
    found = found or [source for source in sources if str(source.position) == wanted.strip()]
    if len(found) != 1:
        names = listed([f'"{shortened(source.header, 40)}"' for source in sources], 30)
        cause = "several such columns: give its number instead" if found else f"no such column. It has {names}"
        raise InputError(f'{option} names "{wanted}", but {file} has {cause}')
    return found[0]


def _stated_unit(kind: Kind, names: list[str], options: ReadOptions, used: set[str]) -> str | None:
    """The --unit whose name is one of these headers, or names the same field as one of them."""
    for name, unit in options.unit.items():
        meant = {field.name for field, _, _ in headers.candidates(kind, name)}
        for header in names:
            found = headers.match(kind, header)
            if headers.key(name) == headers.key(header) or (found and found.field.name in meant and not found.effect):
                used.add(name)
                return unit
    return None


def _named_field(kind: Kind, name: str, unit: str | None, option: str) -> Match:
    if name.startswith("effect:") and EVENTS in kind.fields:
        effect = usual_name(name.removeprefix("effect:").strip().upper())
        return Match(EVENTS, "", Conversion(), effect=None if effect == UPSET else effect)
    found = headers.match(kind, name, unit)
    if found is None:
        known = [field.name for field in kind.stored_fields]
        raise InputError(
            f'{option}: {kind.name} has no field "{name}".{suggestion(name, known)} It has {listed(known, 40)}'
        )
    return found


def assign(grid: Grid, kind: Kind, options: ReadOptions) -> list[Source]:
    sources = [Source(header, grid.columns[place], place + 1) for place, header in enumerate(grid.header)]
    used_units: set[str] = set()
    for use in _USES:
        for wanted in getattr(options, use):
            source = _find(sources, wanted, f"--{use}", grid.file)
            if source.use not in (None, use):
                raise InputError(f'the column "{wanted}" is named by two options: keep one')
            if use == "condition" and (found := headers.match(kind, source.header)) and found.field.name != "device":
                source.match = found
            source.chosen, source.use = True, use
    for name, wanted in options.column.items():
        source = _find(sources, wanted, "--column", grid.file)
        if source.chosen:
            raise InputError(f'the column "{wanted}" is named by two options: keep one')
        family = [field for field, _, _ in headers.candidates(kind, name) if field.numeric]
        unit = _stated_unit(kind, [name, source.header], options, used_units)
        if unit is None and family:
            unit = headers.unit_within(source.header, family)
        source.match, source.chosen = _named_field(kind, name, unit, "--column"), True
    for source in sources:
        if not source.chosen:
            source.match = headers.match(kind, source.header, _stated_unit(kind, [source.header], options, used_units))
    for name, value in options.set.items():
        found = _named_field(kind, name, _stated_unit(kind, [name], options, used_units), "--set")
        sources.append(constant(f"--set {name}={value}", value, found, grid.lines.size))
    for name in options.unit.keys() - used_units:
        raise InputError(
            f'--unit names "{name}", which is no column of {grid.file}. Name that with --column {name}=HEADER'
        )
    return [source for source in sources if source.match or (source.cells != "").any()]


def is_running_number(cells: Column) -> bool:
    return (
        cells.size > 2 and bool(np.strings.isdecimal(cells).all()) and bool((np.diff(cells.astype(float)) == 1).all())
    )


def settle_guesses(sources: list[Source], kind: Kind, grid: Grid) -> None:
    """Take back the matches that a column's cells, or a clearer column, speak against. Add what headers imply."""
    for source in [source for source in sources if source.match and source.position]:
        assert source.match
        field, is_weak = source.match.field, source.match.weak and not source.chosen
        if (is_weak and field.numeric and is_running_number(source.cells)) or (
            is_weak and field is EVENTS and any(other.gives("flipped_bits") for other in sources)
        ):
            source.make_note()
        elif field is DEVICE and not (source.chosen or grid.is_as_exported(kind)):
            names, pattern = factorise(source.cells)[0], _SERIAL if is_weak else _PLAINLY_SERIAL
            if len(names) > 1 and all(map(pattern.fullmatch, names)):
                source.make_note()
                if not any(other.gives("device") for other in sources):
                    sources.append(
                        constant(
                            "(no name: see --set device=NAME)",
                            "DUT",
                            Match(DEVICE, "", Conversion()),
                            source.cells.size,
                        )
                    )
        elif kind.name == "counts" and (bound := headers.energy_bound(source.header)):
            found = _named_field(kind, "fluence_above_MeV", None, "--set")
            if not any(other.gives(found.field.name) for other in sources):
                sources.append(constant(source.header, bound, found, source.cells.size))


def _name_for_option(source: Source) -> str:
    assert source.match
    return "_".join(filter(None, [source.match.effect, source.match.field.name]))


def _say_the_same(first: Source, second: Source) -> bool:
    same_unit = first.match and second.match and first.match.conversion == second.match.conversion
    return bool(same_unit and np.array_equal(first.cells, second.cells))


def settle_rivals(sources: list[Source], draft: Draft) -> None:
    """Leave one column for each field; a value from --set may fill its gaps. The others become notes."""
    for name in dict.fromkeys(source.match.field.name for source in sources if source.match):
        rivals = [source for source in sources if source.match and source.match.field.name == name]
        in_file = [source for source in rivals if source.position]
        strong = [source for source in in_file if source.match and not source.match.weak]
        best = [source for source in in_file if source.chosen] or strong or (in_file if in_file == rivals else [])
        if differing := [source for source in best[1:] if not _say_the_same(best[0], source)]:
            first, second = best[0], differing[0]
            raise InputError(
                f'{draft.file}: duplicate column. "{first.header}" (column {first.position}) and "{second.header}"'
                f" (column {second.position}) both give {name}. Remove one,"
                f" or choose with --column {_name_for_option(first)}={first.position}"
            )
        for source in in_file:
            if not best or source is not best[0]:
                source.make_note()
                if best and np.array_equal(source.cells, best[0].cells):
                    source.use = "note"
    complete = {source.match.field.name for source in sources if source.match and (source.cells != "").all()}
    outranking = {
        others[0]
        for source in sources
        if source.match and source.chosen and source.position and source.match.field.stored
        for others in source.match.field.yields_to
        if len(others) == 1
    }
    complete -= outranking  # a column that the user chose is not displaced by its effective twin
    for source in sources:
        if source.match and source.match.field.is_note:
            source.make_note(as_twin=True)
        elif source.match and not source.chosen:
            field = source.match.field
            if field.name in outranking or any(complete >= set(others) for others in field.yields_to):
                source.make_note(as_twin=field.name not in outranking)
