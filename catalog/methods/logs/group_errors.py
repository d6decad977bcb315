"""The method `group-errors`."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field, InstanceOf, field_validator, model_validator

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.wording import counted as count_of
from sercat.catalog.common.wording import listed
from sercat.catalog.kinds.dataset import Dataset, RowsRead
from sercat.catalog.kinds.measured.errors import MAX_WORD_BITS
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.methods.logs._flips import (
    BURST,
    REPEATED,
    STUCK,
    UPSET,
    WHY_NO_UPSET,
    LoggedRun,
    Memory,
    logged_runs,
)
from sercat.catalog.methods.logs._run_sheet import Tally, counted, runs_by_row
from sercat.catalog.runs.method import Input, Method
from sercat.catalog.runs.options import OptionalCounts
from sercat.catalog.runs.results import Estimate, Output, Result
from sercat.models.arrays import Indices
from sercat.models.memory import signatures
from sercat.models.memory.signatures import Flips, Pairing
from sercat.models.statistics.interval import Interval

_MOST_CELLS = 2**40
_MOST_ROWS_TRACED = 100_000
_MAP_SIDE = 64
_NOTICEABLE = 0.02


def _figure(quantity: str, value: float, label: str | None = None, **details: object) -> Estimate:
    return Estimate(Subject(), quantity, Interval(float(value)), "1", label=label, details=details)


def _by_size(event: Indices) -> Indices:
    return np.bincount(np.unique(event, return_counts=True)[1])[1:]


def _rows_read(run: LoggedRun) -> list[RowsRead]:
    """A long log is used whole, and its rows are not listed."""
    if run.rows.size > _MOST_ROWS_TRACED:
        return []
    used = np.unique(run.row[run.nature == UPSET])
    aside = (RowsRead(run.log, np.setdiff1d(run.row[run.nature == n], used), why) for n, why in WHY_NO_UPSET.items())
    return [RowsRead(run.log, used), *aside]


class GroupErrors(Method):
    """Tell multiple-cell events from coincidences in a tester's error logs, with no knowledge of the layout.

    Give all the logs of one memory together: more pairs show more signatures. With --counts, a run sheet whose column
    `log` names them, it yields the counts that `qualify` takes.
    """

    title = "Events from error logs"
    assumptions = (
        "Two flips in one read cycle are of one event if their signature recurs more often than chance allows, by the"
        " method of Clemente, Franco et al. (second-hand). Rare shapes are missed, and count as several events.",
        "A cell that is wrong in three cycles or more, and too often for chance, is stuck. A long run of wrong words,"
        " or a cycle of garbled ones, is a burst. These thresholds are assumed, and neither kind counts as upsets.",
    )
    headline = ("events",)
    scope = "Stuck bits and bursts are counted apart."
    yields = ("counts",)

    errors: Annotated[tuple[InstanceOf[Dataset], ...], Input("errors")] = Field(
        min_length=1, description="A log. May be repeated."
    )
    words: int = Field(ge=2, le=_MOST_CELLS, description="The words that were tested.")
    word_bits: int = Field(ge=1, le=MAX_WORD_BITS, description="The bits of a word.")
    pairing: Pairing = Field("xor", description="How two cells' numbers give a signature: difference for an FPGA.")
    signature: tuple[str, ...] = Field((), description="A known signature, as 0x800. May be repeated; none is sought.")
    counts: OptionalCounts = Field(None, description="The run sheet.")

    @field_validator("signature")
    @classmethod
    def _in_hex(cls, given: tuple[str, ...]) -> tuple[str, ...]:
        try:
            values = {int(word, 0) for text in given for word in text.replace(",", " ").split()}
        except ValueError:
            raise ValueError("write each as 0x800, 0b11 or 2048") from None
        if not all(0 < value < 2 * _MOST_CELLS for value in values):
            raise ValueError("a signature is above zero, and below the number of cells")
        return tuple(f"0x{value:X}" for value in sorted(values))

    @model_validator(mode="after")
    def _take_each_log_once(self) -> Self:
        if len({log.record.sha256 for log in self.errors}) < len(self.errors):
            raise ValueError("two of the logs have the same rows: give each once")
        if self.words * self.word_bits > _MOST_CELLS:
            raise ValueError(f"--words times --word-bits is past the limit of {_MOST_CELLS:,} cells: split the memory")
        return self

    def name_stem(self) -> tuple[str, set[str]]:
        return f"{(self.counts or self.errors[0]).record.first_name}-events", {"words", "word_bits"}

    @property
    def _memory(self) -> Memory:
        """An XOR keeps the address apart from the bit only if words are a power of two apart."""
        stride = 1 << (self.word_bits - 1).bit_length() if self.pairing == "xor" else self.word_bits
        return Memory(self.words, self.word_bits, stride)

    def _upsets(self, runs: list[LoggedRun]) -> Flips:
        offsets = np.cumsum([0, *(run.cycle.max(initial=0) + 1 for run in runs)])
        cycle = np.concatenate([run.cycle[run.nature == UPSET] + at for run, at in zip(runs, offsets, strict=False)])
        return Flips(cycle, np.concatenate([run.cell[run.nature == UPSET] for run in runs]), self.pairing)

    def _cells_in_play(self, flips: Flips, result: Result) -> float:
        """Where flips fill only part of the memory, or some bits of a word, coincidences are that much likelier."""
        cells, size = float(self._memory.cells), flips.cell.size
        if size < 50:
            return cells
        address, bit = np.divmod(flips.cell, self._memory.stride)
        span = int(np.ptp(address)) + 1
        cells *= span / self.words if span < 0.7 * self.words else 1.0
        tiles = min(16, span)
        for part, kinds in (((address - address.min()) * tiles // span, tiles), (bit, self.word_bits)):
            in_each = np.bincount(part).astype(float)
            crowding = kinds * (in_each @ in_each - size) / (size * (size - 1))
            if crowding > 1.3 + 4 * kinds / size:  # the flips of one event lie together anyway
                cells /= crowding
        if cells < self._memory.cells:
            text = (
                f"the flips crowd into about {cells / self._memory.cells:.0%} of the cells, and chance is judged by"
                " that. If only those were tested, correct --words, or the cross section will be too low"
            )
            result.warnings.append(Finding(Code.FLIPS_CROWDED, text))
        return cells

    def _signatures(self, flips: Flips, cells: float, result: Result) -> tuple[list[int], dict[str, object]]:
        """With what the report draws of the search."""
        if self.signature:
            return [int(text, 16) for text in self.signature], {}
        found = signatures.repeats(flips, cells)
        trusted, times = signatures.trusted_signatures(flips, found), np.flatnonzero(found.signatures[1:]) + 1
        by_chance = signatures.expected_signatures(times, flips.pairs, cells, self.pairing)
        if not trusted:
            text = (
                "no signature recurs more often than chance allows, so every flip is taken as an event. If the memory"
                " has multiple-cell upsets, give more logs, or their --signature values"
            )
            result.warnings.append(Finding(Code.NO_SIGNATURE, text))
        rows = zip(times.tolist(), found.signatures[times].tolist(), by_chance.tolist(), strict=True)
        repeats = [[k, seen, float(f"{chance:.4g}")] for k, seen, chance in rows]
        return trusted, {"repeats": repeats, "most_by_chance": found.most_by_chance}

    def _address_map(self, runs: list[LoggedRun]) -> list[list[int]]:
        address = np.concatenate([run.cell[run.nature != REPEATED] for run in runs]) // self._memory.stride
        tile = address * _MAP_SIDE**2 // self.words
        return [row.tolist() for row in np.bincount(tile, minlength=_MAP_SIDE**2).reshape(_MAP_SIDE, _MAP_SIDE)]

    def _apart(self, runs: list[LoggedRun], result: Result) -> Iterator[Estimate]:
        """What is no upset."""
        nature, cell = np.concatenate([run.nature for run in runs]), np.concatenate([run.cell for run in runs])
        stuck, bursts = np.unique(cell[nature == STUCK]).size, sum(run.bursts for run in runs)
        yield from (_figure("stuck_bits", stuck), _figure("bursts", bursts))
        yield _figure("burst_bits", int(np.sum(nature == BURST)))
        for what, kind in ((count_of(stuck, "stuck bit"), STUCK), (count_of(bursts, "burst"), BURST)):
            if flips := int(np.sum(nature == kind)):
                where = listed([str(run) for run in runs if kind in run.nature], 4)
                text = f"{flips:,} of {nature.size:,} flips are from {what}, and are not counted as upsets: in {where}"
                result.warnings.append(Finding(Code.NOT_UPSETS, text))

    def _of_sheet(self, sheet: Dataset, runs: list[LoggedRun], events: list[Indices], result: Result) -> None:
        named, tallies = runs_by_row(sheet, runs), {}
        for row, places in named.items():
            tallies[row] = Tally(
                _by_size(np.concatenate([events[place] for place in places])), sum(runs[p].bursts for p in places)
            )
        table = counted(sheet.table, tallies, self._memory.cells)
        for row, sheet_row in enumerate([*range(sheet.table.size), *named][: table.size]):
            own = [runs[place] for place in named.get(sheet_row, ())]
            estimate = _figure("run_events", table.cell("events", row) or 0, listed(list(map(str, own))) or "as given")
            rows_read = [RowsRead(sheet, [sheet_row]), *(read for run in own for read in _rows_read(run))]
            subject = Subject(*(table.cell(name, row) for name in ("device", "particle", "effect")))
            result.estimates.append(replace(estimate, subject=subject, rows_read=rows_read, output=("counts", row)))
        if unnamed := [str(run) for place, run in enumerate(runs) if not any(place in p for p in named.values())]:
            text = f"{sheet.name} has no row for {listed(unnamed)}, whose events are therefore in no count"
            result.warnings.append(Finding(Code.LEFT_OUT, text))
        if {table.cell("bits", row) for row in named} != {self._memory.cells}:
            text = f"the bits in {sheet.name} are used, though --words and --word-bits give {self._memory.cells:,}"
            result.warnings.append(Finding(Code.COLUMNS_DISAGREE, text))
        source = f"The runs of {sheet.record.first_name}, with the events of their error logs"
        result.outputs["counts"] = Output("counts", table, source, is_measured=True)

    def compute(self) -> Result:
        runs = logged_runs(self.errors, self._memory)
        result, flips = Result(warnings=[warning for run in runs for warning in run.warnings]), self._upsets(runs)
        cells = self._cells_in_play(flips, result)
        trusted, search = self._signatures(flips, cells, result)
        event, false_events = signatures.events_by(flips, trusted), signatures.false_events(flips, len(trusted), cells)
        by_size, from_one = _by_size(event), sum(int(run.was_one[run.nature == UPSET].sum()) for run in runs)
        if false_events > _NOTICEABLE * by_size.sum():
            text = (
                f"about {false_events:.3g} of the {by_size.sum():,} events join flips by coincidence, so the events are"
                " too few and too large. Read the memory more often"
            )
            result.warnings.append(Finding(Code.PILE_UP, text))
        result.estimates += [
            _figure(
                "flipped_bits", flips.cell.size, None, words=self.words, address_map=self._address_map(runs), **search
            ),
            _figure("events", by_size.sum()),
            *(_figure(f"events_{size}bit", n) for size, n in enumerate(by_size, 1) if n or size <= 8),
            _figure("false_events", false_events),
            _figure("flips_from_0", flips.cell.size - from_one),
            _figure("flips_from_1", from_one),
            *self._apart(runs, result),
            _figure("signatures", len(trusted)),
            *(_figure("signature", flips.linked(each).shape[1], f"0x{each:X}") for each in trusted),
        ]
        events = np.split(event, np.cumsum([np.sum(run.nature == UPSET) for run in runs])[:-1])
        if self.counts:
            self._of_sheet(self.counts, runs, events, result)
        elif runs[1:]:
            result.estimates += [
                _figure("run_events", _by_size(own).sum(), str(run)) for run, own in zip(runs, events, strict=True)
            ]
        return result
