"""Reactions datasets as the models take and give them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.devices.reactions import DIRECTION, SAMPLE_COLUMNS
from sercat.catalog.kinds.table import Column, rounded, texts
from sercat.models.errors import InputError
from sercat.models.reactions.events import Component, Events, Projectile

_DECIMALS = 11  # with energies to 1 GeV, the 15 digits that every table keeps


@dataclass(frozen=True)
class Sample:
    particle: Projectile
    target: str
    component: Component
    incident_MeV: float
    cross_section_b: float | None
    events: Events


def samples_of(dataset: Dataset) -> Iterator[Sample]:
    table = dataset.table
    for rows in table.groups(SAMPLE_COLUMNS):
        rows = rows[np.argsort(table.numbers("event")[rows], kind="stable")]
        first = np.append(np.flatnonzero(np.diff(table.numbers("event")[rows], prepend=-1)), rows.size)
        direction = np.column_stack([table.numbers(name)[rows] for name in DIRECTION])
        z, a = (table.numbers(name)[rows].astype(np.intp) for name in ("Z", "A"))
        unit_vectors = direction / np.linalg.norm(direction, axis=1, keepdims=True)
        particle, target, component, incident_MeV = (table.cell(name, rows[0]) for name in SAMPLE_COLUMNS)
        if np.unique(table.numbers("cross_section_b")[rows]).size > 1:
            raise InputError(
                f"{dataset.name} has several cross sections for {target} at {incident_MeV:g} MeV: give one"
            )
        events = Events(first, z, a, table.numbers("energy_MeV")[rows], unit_vectors)
        yield Sample(particle, target, component, incident_MeV, table.cell("cross_section_b", rows[0]), events)


def columns_of(sample: Sample, first_event: int) -> dict[str, Column]:
    events, size = sample.events, sample.events.z.size
    constants = {name: texts([getattr(sample, name)]) for name in ("particle", "target", "component")}
    constants |= {
        name: rounded(np.array([getattr(sample, name)], float)) for name in ("incident_MeV", "cross_section_b")
    }
    numbers = {"Z": events.z, "A": events.a, "energy_MeV": events.energy_MeV}
    numbers |= dict(zip(DIRECTION, events.direction.T, strict=True))
    numbers["event"] = first_event + np.arange(events.first.size - 1).repeat(np.diff(events.first))
    products = {name: np.round(values, _DECIMALS) + 0.0 for name, values in numbers.items()}
    return {name: value.repeat(size) for name, value in constants.items()} | products
