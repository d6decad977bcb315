"""Parsed columns on their way to becoming a table, still tied to their place in the file."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NoReturn

import numpy as np

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.wording import line_list, listed, numbered, shortened
from sercat.catalog.kinds import dimensions
from sercat.catalog.kinds.fields import Kind
from sercat.catalog.kinds.table import NOTE_PREFIX, Column, Table, factorise, filled, map_text, rounded
from sercat.models.arrays import Floats, Indices, Mask
from sercat.models.errors import InputError


@dataclass(frozen=True)
class ColumnReading:
    """How one column was understood: each cell times `factor` is in the unit of `field`."""

    header: str
    field: str
    unit: str = ""
    factor: float = 1.0


@dataclass
class Draft:
    """`twins` are columns that stay notes, as numbers by their field: what a sheet says twice, or of its exposure."""

    file: str
    lines: Indices
    columns: dict[str, Column] = field(default_factory=dict)
    headers: dict[str, str] = field(default_factory=dict)
    header_units: dict[str, str] = field(default_factory=dict)
    unread_headers: list[str] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)
    twins: dict[str, Floats] = field(default_factory=dict)
    twin_headers: dict[str, str] = field(default_factory=dict)
    named_conditions: set[str] = field(default_factory=set)  # the fields that --condition names

    @property
    def table(self) -> Table:
        return Table(self.columns, self.lines.size)

    def twin(self, name: str) -> Floats:
        return Table(self.twins, self.lines.size).numbers(name)

    def numbers(self, name: str) -> Floats:
        return self.table.numbers(name)

    def text(self, name: str) -> Column:
        return self.table.text(name)

    def has(self, name: str) -> Mask:
        return filled(self.columns[name]) if name in self.columns else np.zeros(self.lines.size, bool)

    def fill(self, name: str, values: Floats, source: str) -> None:
        """Give a column these values where it has none. Messages about it then name `source`'s header."""
        if source in self.headers:
            self.headers.setdefault(name, self.headers[source])
        self.columns[name] = np.where(self.has(name), self.numbers(name), rounded(values))

    def reorder(self, order: Indices) -> None:
        self.lines, self.columns = self.lines[order], {name: column[order] for name, column in self.columns.items()}

        self.twins = {name: values[order] for name, values in self.twins.items()}

    def place(self, row: int, name: str) -> str:
        header = self.headers.get(name, name)
        if header.startswith(("--set ", "line ")):
            return f"{self.file}, {header}"
        return f'{self.file}, line {self.lines[row]}, column "{header}"' if self.lines[row] else f"{self.file}, {name}"

    def _message(self, rows: Mask, name: str, problem: str) -> str:
        bad = np.flatnonzero(rows)
        value = self.table.cell(name, bad[0])
        shown = f"{value:.15g}" if isinstance(value, float) else f'"{shortened(value or "")}"'
        place = self.place(bad[0], name)
        other_lines = sorted(set(self.lines[bad].tolist()) - {self.lines[bad[0]]})
        others = f" (also {numbered('line', other_lines)})" if other_lines else ""
        if problem.endswith("--skip-lines"):
            problem += f" {line_list(self.lines[bad].tolist())}"
        return f"{place}: {problem.replace('{value}', shown)}{'' if ', --set ' in place else others}"

    def refuse(self, rows: Mask, name: str, problem: str) -> None:
        """Stop if any row is marked. `{value}` in the problem stands for the first one's cell."""
        if rows.any():
            raise InputError(self._message(rows, name, problem))

    def warn(self, code: Code, rows: Mask, name: str, problem: str) -> None:
        if rows.any():
            self.warnings.append(Finding(code, self._message(rows, name, problem)))

    def note(self, code: Code, text: str) -> None:
        self.warnings.append(Finding(code, f"{self.file}: {text}"))

    def compare(self, header: str, ratio: Floats, tolerance: float, other: str, remedy: str) -> None:
        """Warn of the rows in which a column, over what the others give, is beyond this factor from 1."""
        rows = np.flatnonzero((ratio > tolerance) | (ratio < 1 / tolerance))
        if rows.size:
            place = f'{self.file}, {numbered("line", self.lines[rows].tolist())}, column "{header}"'
            if remedy.endswith("--skip-lines"):
                remedy += f" {line_list(self.lines[rows].tolist())}"
            text = f"{place}: {ratio[rows[0]]:.3g} times what {other} give. {remedy}"
            self.warnings.append(Finding(Code.COLUMNS_DISAGREE, text))

    def missing(self, name: str, advice: str = "") -> NoReturn:
        unread = [f'"{shortened(header, 40)}"' for header in self.unread_headers]
        raise InputError(
            f'{self.file} has no column "{name}". Name its header with --column {name}=HEADER, or give one value'
            f" for all rows with --set {name}=VALUE{advice}."
            + (f" Headers not understood: {listed(unread, 12)}." if unread else "")
        )

    def require(self, name: str, rows: Mask | bool = True, advice: str = "") -> None:
        """These rows must have a value."""
        lacking = ~self.has(name) & rows
        if lacking.any() and name not in self.columns:
            self.missing(name, advice)
        self.refuse(lacking, name, f"the cell has no value. Fill it in{advice}; or use --skip-lines")

    def require_records(self, needed: Mapping[str, Sequence[str]], optional: Sequence[str] = ()) -> dict[str, Mask]:
        """The rows of each record, which must have these columns."""
        self.require("record")
        rows = {record: np.asarray(self.text("record") == record) for record in needed}
        for record, names in needed.items():
            if record not in optional and not rows[record].any():
                raise InputError(f'{self.file} has no row whose record is "{record}": export it from sercat again')
            for name in names:
                self.require(name, rows[record])
        return rows

    def warn_outside(self, name: str, rows: Mask | bool, low: float, high: float, advice: str) -> None:
        values = self.numbers(name)
        self.warn(Code.UNUSUAL_VALUE, rows & ((values < low) | (values > high)), name, f"{{value}} {advice}")

    def settle_conditions(self) -> None:
        spelled: dict[str, str] = {}
        for name in factorise(self.text("device"))[0]:
            if (first := spelled.setdefault(re.sub(r"[\s_-]", "", name.casefold()), name)) != name:
                self.warn(
                    Code.SIMILAR_DEVICES,
                    self.text("device") == name,
                    "device",
                    f'{{value}} is taken as another device than "{first}"',
                )
                break
        if "effect" in self.columns:
            self.columns["effect"] = map_text(self.columns["effect"], str.upper)
        self.refuse(self.numbers("temperature_C") < -273.15, "temperature_C", "{value} C is below absolute zero")

    def settle_cross_section(self, name: str) -> None:
        """Bring a cross section to cm2 per bit where the bits are known, and else to cm2 per device."""
        per_bit, per_device, either = f"{name}_cm2_per_bit", f"{name}_cm2_per_device", f"{name}_cm2"
        remedy = f"Say which with --unit {name}=cm2/bit or --unit {name}=cm2/device"
        if name in self.columns:
            self.refuse(self.has(name) & ~self.has("unit"), name, f"{{value}} has no unit. {remedy}")
            spelled, codes = factorise(self.text("unit"))
            known = ~self.has(name)
            for target, dimension in ((per_bit, dimensions.AREA_PER_BIT), (per_device, dimensions.AREA_PER_DEVICE)):
                found = [dimensions.conversion(unit, dimension) for unit in spelled]
                factor = np.array([unit.factor if unit else np.nan for unit in found])[codes]
                self.fill(target, self.numbers(name) * factor, name)
                known |= ~np.isnan(factor)
            self.refuse(~known, "unit", "{value} is no unit of cross section: write cm2/bit or cm2/device")
        if either in self.columns:
            self.refuse(self.has(either) & self.has("bits"), either, f"{{value}} is per bit or per device. {remedy}")
            self.warn(
                Code.UNIT_ASSUMED,
                self.has(either),
                either,
                f"taken as per device. If it is per bit, give --unit {name}=cm2/bit",
            )
            self.fill(per_device, self.numbers(either), either)
        if per_device in self.columns:
            self.fill(per_bit, self.numbers(per_device) / self.numbers("bits"), per_device)
            self.columns[per_device] = np.where(self.has(per_bit), np.nan, self.numbers(per_device))

    def finished(self, kind: Kind) -> Table:
        for spec in kind.fields:
            if spec.name in self.columns and spec.numeric:
                self._check_numbers(spec.name, spec.sign, whole=spec.type == "count")
            elif spec.name in self.columns and spec.choices:
                self._choose(spec.name, dict(spec.choices))
        kind.finish(self)
        stored = {spec.name for spec in kind.stored_fields}
        kept = {name: c for name, c in self.columns.items() if name in stored or name.startswith(NOTE_PREFIX)}
        for spec in kind.stored_fields:
            if spec.numeric and spec.name in kept:
                self.refuse(np.isinf(kept[spec.name]), spec.name, "the value is too large to hold")
        return Table.of(kept)

    def _check_numbers(self, name: str, sign: str, whole: bool) -> None:
        values = self.columns[name] = rounded(self.columns[name])
        self.refuse(np.abs(values) > (1e15 if whole else 1e100), name, "{value} is too large. Correct the cell")
        if sign != "any":
            self.refuse(values < 0, name, "{value} is negative. Correct the cell")
        if sign == "positive":
            self.refuse(values < 1e-100, name, "{value} must be above zero. Correct the cell, or use --skip-lines")
        if whole:
            problem = "{value} is not a whole number. Give what was counted, not a mean or a rate"
            self.refuse(self.has(name) & (values != np.rint(values)), name, problem)

    def _choose(self, name: str, choices: dict[str, str]) -> None:
        chosen = map_text(
            self.columns[name], lambda text: choices.get(re.sub(r"[\s_-]", "", dimensions.plain(text)), "")
        )
        known = ", ".join(dict.fromkeys(choices.values()))
        self.refuse(self.has(name) & (chosen == ""), name, f"{{value}} is not known. Write one of {known}")
        self.columns[name] = chosen
