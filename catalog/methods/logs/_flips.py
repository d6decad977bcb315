"""Error logs as flipped cells, with stuck bits and bursts told apart from upsets."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Self

import numpy as np

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.table import factorise
from sercat.models.arrays import Indices, Mask
from sercat.models.errors import InputError
from sercat.models.memory import faults

UPSET, BURST, STUCK, REPEATED = range(4)
WHY_NO_UPSET = {BURST: "in a burst", STUCK: "a stuck bit", REPEATED: "logged before"}
_MOST_FLIPS = 20_000_000


@dataclass(frozen=True)
class Memory:
    """`stride` is the step in cell number from one word to the next."""

    words: int
    word_bits: int
    stride: int

    @property
    def cells(self) -> int:
        return self.words * self.word_bits


@dataclass
class LoggedRun:
    """The flips of one beam run, sorted by cycle and then by cell. `rows` are its rows, and `row` each flip's."""

    log: Dataset
    run: str | None
    rows: Indices
    row: Indices
    cycle: Indices
    cell: Indices
    was_one: Mask
    nature: Indices
    warnings: list[Finding] = field(default_factory=list)

    def __str__(self) -> str:
        return self.log.record.first_name + (f", run {self.run}" if self.run else "")

    @classmethod
    def of(cls, log: Dataset, rows: Indices, memory: Memory) -> Self:
        row, bit, was_one = _flipped_bits(log, rows, memory)
        cycles, warnings = _cycles(log, rows)
        cycle, cell = cycles[row], log.table.integers("address")[rows][row] * memory.stride + bit
        order = np.lexsort((cell, cycle))
        cycle, cell = cycle[order], cell[order]
        is_copy = np.append(False, (np.diff(cycle) == 0) & (np.diff(cell) == 0))[: cell.size]
        nature = np.where(is_copy, REPEATED, UPSET)
        run = log.table.cell("run", rows[0])
        return cls(log, run, rows, rows[row[order]], cycle, cell, was_one[order], nature, warnings)

    @property
    def bursts(self) -> int:
        """The cycles that hold one, with those in a row taken as one interrupt."""
        cycles = np.unique(self.cycle[self.nature == BURST])
        return int(np.sum(np.diff(cycles, prepend=-2) > 1))

    def mark_repeats_if_never_rewritten(self) -> None:
        own = np.flatnonzero(self.nature == UPSET)
        if faults.was_never_rewritten(self.cycle[own], self.cell[own]):
            self.nature[np.delete(own, np.unique(self.cell[own], return_index=True)[1])] = REPEATED
            text = f"{self}: flips stay in every later cycle, so the memory was not rewritten. Each is counted once"
            self.warnings.append(Finding(Code.NOT_REWRITTEN, text))

    def mark_bursts(self, memory: Memory) -> None:
        own = np.flatnonzero(self.nature == UPSET)
        for start, stop in pairwise([*np.flatnonzero(np.diff(self.cycle[own], prepend=-1)).tolist(), own.size]):
            places = own[start:stop]
            address, word, flips = np.unique(
                self.cell[places] // memory.stride, return_inverse=True, return_counts=True
            )
            self.nature[places[faults.in_burst(address, flips, memory.words, memory.word_bits)[word]]] = BURST


def _cycles(log: Dataset, rows: Indices) -> tuple[Indices, list[Finding]]:
    table = log.table
    if "cycle" in table.columns:
        return np.unique(table.numbers("cycle")[rows], return_inverse=True)[1], []
    if "time" in table.columns:
        text = f"{log.name} has no read cycles, so only flips with one time stamp can be one event"
        return factorise(table.text("time")[rows])[1], [Finding(Code.FIELD_ASSUMED, text)]
    return np.zeros(rows.size, np.intp), []


def _flipped_bits(log: Dataset, rows: Indices, memory: Memory) -> tuple[Indices, Indices, Mask]:
    """For each flip: its place among the rows, its bit, and whether a one was written there."""
    size = -(-memory.word_bits // 8)
    as_bytes = []
    for name in ("word_read", "word_written"):
        distinct, codes = factorise(log.table.text(name)[rows])
        values = [int(text, 16) for text in distinct]
        if (widest := max(values)).bit_length() > memory.word_bits:
            raise InputError(
                f"{log.name}, row {rows[codes == values.index(widest)][0] + 1}: the word 0x{widest:X} has more than"
                f" {memory.word_bits} bits. Check --word-bits"
            )
        packed = b"".join(value.to_bytes(size, "little") for value in values)
        as_bytes.append(np.frombuffer(packed, np.uint8).reshape(-1, size)[codes])
    read, written = as_bytes
    row, byte = np.nonzero(differing := read ^ written)
    if np.bitwise_count(differing).sum(dtype=np.int64) > _MOST_FLIPS:
        raise InputError(f"{log.name} is past the limit of {_MOST_FLIPS:,} flipped bits: leave out its interrupts")
    place, bit = np.nonzero(np.unpackbits(differing[row, byte][:, None], axis=1, bitorder="little"))
    return row[place], 8 * byte[place] + bit, (written[row, byte][place] >> bit) & 1 == 1


def _require_addresses_within(log: Dataset, memory: Memory) -> None:
    address = log.table.integers("address")
    if address.max() >= memory.words:
        raise InputError(
            f"{log.name}, row {address.argmax() + 1}: the address 0x{address.max():X} is past the last of"
            f" {memory.words:,} words. Check --words; an address counts words, from the start of the memory"
        )


def _mark_stuck_bits(runs: Sequence[LoggedRun], memory: Memory) -> None:
    """A stuck bit stays so from run to run."""
    cells = np.concatenate([run.cell[run.nature == UPSET] for run in runs])
    distinct, times = np.unique(cells, return_counts=True)
    stuck = distinct[times >= faults.repeats_when_stuck(cells.size, memory.cells)]
    for run in runs:
        run.nature[(run.nature == UPSET) & np.isin(run.cell, stuck)] = STUCK


def logged_runs(logs: Sequence[Dataset], memory: Memory) -> list[LoggedRun]:
    runs = []
    for log in logs:
        _require_addresses_within(log, memory)
        runs += [LoggedRun.of(log, rows, memory) for rows in log.table.groups(["run"])]
    for run in runs:
        run.mark_bursts(memory)
        run.mark_repeats_if_never_rewritten()
    _mark_stuck_bits(runs, memory)
    return runs
