"""Pick the rows of an input that a method applies to."""

from collections.abc import Collection, Sequence
from typing import Protocol, TypeVar

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.wording import listed
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.runs.results import Result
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
        result.warnings.append(Finding(Code.OTHER_PARTICLES, f"{mismatch}: those rows are left out"))
    return suited
