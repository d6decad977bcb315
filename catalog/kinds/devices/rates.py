"""The kind `rates`: estimates of an earlier run, or a stated rate, as the input of a method for a whole system."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from sercat.catalog.common.findings import Finding
from sercat.catalog.kinds import fields
from sercat.catalog.kinds.dataset import Dataset, RowsRead
from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.effects import OF_DEVICE
from sercat.catalog.kinds.fields import Field, Kind, own_field
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.kinds.table import texts
from sercat.models.errors import InputError
from sercat.models.statistics.interval import Interval

# How a rate varies along its orbit. `unknown` is for trapped protons of an orbit that the spectrum does not name.
Variation = Literal["trapped", "cosmic", "solar", "unknown"]

FROM_IONS, SHORT_TEST = 2000, 1000  # what each adds to the rank of a method, in a `preference`

_FIELDS = (
    *(own_field(name, "text") for name in ("estimate", "method", "device")),
    fields.PARTICLE,
    *fields.TEST_CONDITIONS,
    *(own_field(name, "text") for name in ("mechanism", "environment", "spectrum_sha256", "orbit", "variation")),
    *(
        own_field(name, "number", "not negative")
        for name in ("value", "lower", "upper", "confidence", "flips_per_event")
    ),
    Field("unit", "text", "unit", verbatim=True),
    own_field("bits", "count", "positive"),
    own_field("preference", "count", "not negative"),
    own_field("events_by_multiplicity", "json"),
    fields.CAVEATS,
)


def _finish(draft: Draft) -> None:
    draft.require("unit")
    draft.require("value", ~draft.has("upper"))
    is_known = np.isin(draft.text("unit"), texts(["1/bit/day", "1/day", "1/bit", "1/device"]))
    draft.refuse(~is_known, "unit", "{value} is not 1/bit/day or 1/day. Export the table from sercat again")


RATES = Kind("rates", "rates_rows", _FIELDS, _finish, usual_origin="computed", keeps_notes=False)


@dataclass(frozen=True)
class StoredRate:
    """One row. The interval is for a day, or for the whole of a fluence. Of rivals, the lowest `preference` is best."""

    dataset: Dataset
    row: int
    subject: Subject
    interval: Interval
    per_bit: bool
    is_of_fluence: bool
    estimate: str | None
    method: str | None
    mechanism: str | None
    environment: str | None
    spectrum_sha256: str | None
    orbit: str | None
    variation: Variation | None
    confidence: float | None
    flips_per_event: float | None
    bits: float | None
    preference: float | None
    events_by_size: list[int]

    @property
    def is_from_ions(self) -> bool:
        return (self.preference or 0) >= FROM_IONS

    @property
    def highest(self) -> float:
        return self.interval.upper if self.interval.upper is not None else self.interval.value or 0.0

    @property
    def rows_read(self) -> RowsRead:
        return RowsRead(self.dataset, [self.row])

    @property
    def caveats(self) -> list[Finding]:
        return self.dataset.caveats([self.row])


_AS_STORED = (
    "estimate method mechanism environment spectrum_sha256 orbit variation confidence flips_per_event bits preference"
)


def stored_rates(dataset: Dataset) -> list[StoredRate]:
    table = dataset.table
    return [
        StoredRate(
            dataset,
            row,
            Subject.of_row(table, row),
            Interval(*(table.cell(end, row) for end in ("value", "lower", "upper"))),
            per_bit="bit" in table.cell("unit", row),
            is_of_fluence="day" not in table.cell("unit", row),
            events_by_size=json.loads(table.cell("events_by_multiplicity", row) or "[]"),
            **{name: table.cell(name, row) for name in _AS_STORED.split()},
        )
        for row in range(table.size)
    ]


def upset_rates(datasets: Sequence[Dataset], option: str) -> list[StoredRate]:
    """Rates for a bit and a day that may be added up."""
    rates = [rate for dataset in datasets for rate in stored_rates(dataset)]
    for rate in rates:
        if not rate.per_bit or rate.is_of_fluence or rate.subject.effect in OF_DEVICE:
            name = rate.estimate or rate.dataset.name
            raise InputError(f'{option} {name} is no rate of upsets for a bit: give one such as "500 FIT/Mbit"')
    stored = [rate for rate in rates if rate.estimate]
    if len({(rate.mechanism, rate.spectrum_sha256) for rate in stored}) < len(stored):
        raise InputError(f"{option}: two rates are of the same particles in the same spectrum, and would count twice")
    return rates
