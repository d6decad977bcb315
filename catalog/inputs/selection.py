"""Pick the rows of an input that a method applies to."""

from collections.abc import Collection, Sequence
from typing import Protocol, TypeVar

import numpy as np

from sercat.catalog.datasets import Dataset
from sercat.catalog.results import Result, Subject
from sercat.catalog.wording import listed, suggestion
from sercat.models.arrays import Indices
from sercat.models.errors import InputError

_METHODS_FOR = {
    "heavy-ion": "heavy-ion data need irpp and a LET spectrum",
    "proton": "proton data need fold or step and a proton spectrum, or --protons-as-neutrons",
    "neutron": "neutron data need fold, one-shot or step and a neutron spectrum",
    "alpha": "alpha data need flux-rate",
}


class OfSubject(Protocol):
    @property
    def subject(self) -> Subject: ...
    @property
    def dataset(self) -> Dataset: ...


S = TypeVar("S", bound=OfSubject)


def device_rows(dataset: Dataset, device: str | None) -> Indices:
    names = dataset.table.text("device")
    rows = np.arange(dataset.table.size) if device is None else np.flatnonzero(names == device)
    if not rows.size:
        known = sorted(set(names.tolist()))
        raise InputError(
            f'--device: {dataset.name} has no "{device}".{suggestion(str(device), known)} It has {listed(known)}'
        )
    return rows


def caveats_of(dataset: Dataset, row: int = 0) -> list[str]:
    return str(dataset.table.cell("caveats", row) or "").splitlines()


def of_particles(items: Sequence[S], particles: Collection[str], spectrum: Dataset, result: Result) -> list[S]:
    """Those that suit the spectrum. Others are a warning, or a refusal if there is nothing else."""
    suited = [item for item in items if item.subject.particle in particles]
    others = sorted({str(item.subject.particle) for item in items} - set(particles))
    mismatch = (
        f"{items[0].dataset.name} holds {listed(others)} data, but {spectrum.name} is a"
        f" {spectrum.table.cell('particle', 0)} spectrum, and the particles must match"
    )
    if not suited:
        raise InputError(f"{mismatch}: {'; '.join(_METHODS_FOR[particle] for particle in others)}")
    if others:
        result.warnings.append(f"{mismatch}: those rows are left out")
    return suited
