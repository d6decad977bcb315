"""The method `join-counts`."""

from typing import Annotated

import numpy as np
from pydantic import Field, InstanceOf

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.wording import listed, numbered
from sercat.catalog.kinds.conditions import is_condition, subject_table
from sercat.catalog.kinds.dataset import Dataset, RowsRead
from sercat.catalog.kinds.effects import OF_DEVICE
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.kinds.table import NOTE_PREFIX, Table, stacked
from sercat.catalog.runs.method import Input, Method
from sercat.catalog.runs.results import Estimate, Output, Result
from sercat.models.arrays import Indices, Mask
from sercat.models.errors import InputError
from sercat.models.statistics.interval import Interval


def _copies(table: Table, source: Indices) -> Mask:
    """Rows that an earlier dataset has too. Two clean runs may well be alike, unless they have a number."""
    copied = np.zeros(table.size, bool)
    is_telling = (table.text("run") != "") | (table.numbers("events") != 0)
    for rows in table.groups(
        [name for name in table.columns if not name.startswith(NOTE_PREFIX) or is_condition(name)]
    ):
        copied[rows] = is_telling[rows] & (source[rows] != source[rows[0]])
    return copied


def _require_one_basis(table: Table) -> None:
    per_bit = ~np.isnan(np.fmax(table.numbers("bits"), table.numbers("sigma_cm2_per_bit")))
    subjects = subject_table(table)
    for rows in subjects.groups(("device", "particle", "effect")):
        if per_bit[rows].any() != per_bit[rows].all() and subjects.cell("effect", rows[0]) not in OF_DEVICE:
            raise InputError(
                f"some runs of {table.cell('device', rows[0])} give bits, and others none: import those with --set"
                " bits=N"
            )


class JoinCounts(Method):
    """Several datasets of beam runs as one, so that their runs are fitted and judged together."""

    title = "Joined runs"
    assumptions = ("A run that two datasets hold, cell for cell, is one run.",)
    yields = ("counts",)

    counts: Annotated[tuple[InstanceOf[Dataset], ...], Input("counts")] = Field(
        min_length=2, description="Beam runs. Give it for each dataset."
    )

    def name_stem(self) -> tuple[str, set[str]]:
        return "-and-".join(dataset.record.first_name for dataset in self.counts), set()

    def compute(self) -> Result:
        tables, result = [dataset.table for dataset in self.counts], Result()
        source = np.repeat(np.arange(len(tables)), [table.size for table in tables])
        source_row = np.concatenate([np.arange(table.size) for table in tables])
        columns = stacked(tables)
        copied = _copies(Table.of(columns), source)
        for place in np.unique(source[copied]).tolist():
            rows = numbered("row", (source_row[copied & (source == place)] + 1).tolist())
            text = f"{self.counts[place].name}, {rows}: left out, as copies of runs in an earlier dataset"
            result.warnings.append(Finding(Code.COPIED_RUNS, text))
        table = Table.of({name: column[~copied] for name, column in columns.items()})
        _require_one_basis(table)
        subjects = subject_table(table, pool_readings=True)
        # An estimate for each row leads an audit on to the row that it came from.
        result.estimates = [
            Estimate(
                Subject.of_row(subjects, row),
                "source_row",
                Interval(own_row + 1),
                "1",
                label=self.counts[place].record.first_name,
                rows_read=[RowsRead(self.counts[place], [own_row])],
                output=("counts", row),
            )
            for row, (place, own_row) in enumerate(
                zip(source[~copied].tolist(), source_row[~copied].tolist(), strict=True)
            )
        ]
        names = listed([dataset.record.first_name for dataset in self.counts], 20)
        result.outputs["counts"] = Output("counts", table, f"The runs of {names}")
        return result
