import csv
from dataclasses import dataclass
from functools import cache

import numpy as np
import pytest

from sercat.models.reactions.events import Events
from sercat.models.reactions.generator import generate

NAMES = {"photon": (0, 0), "n": (0, 1), "p": (1, 1), "d": (1, 2), "t": (1, 3), "alpha": (2, 4)}


@dataclass
class Sample:
    events: Events

    def chosen(self, product):
        """`product` is a name, a pair of Z and A, or "recoil" for all that is heavier than an alpha."""
        if product == "recoil":
            return self.events.a > 4
        z, a = NAMES.get(product, product)
        return (self.events.z == z) & (self.events.a == a)

    def energies_MeV(self, product):
        return self.events.energy_MeV[self.chosen(product)]

    def per_event(self, product):
        return self.chosen(product).sum() / (len(self.events.first) - 1)


@pytest.fixture(scope="session")
def sample():
    def sample(target, energy_MeV, count=20_000, component="nonelastic", projectile="neutron"):
        return Sample(generate(projectile, target, energy_MeV, component, count, np.random.default_rng(7)))

    return sample


@pytest.fixture(scope="session")
def table(shared):
    """The rows of a shared table, with numbers as numbers."""

    def cell(text):
        try:
            return float(text)
        except ValueError:
            return text

    @cache
    def table(name):
        lines = (line for line in (shared / name).read_text().splitlines() if not line.startswith("#"))
        return [{key: cell(text) for key, text in row.items()} for row in csv.DictReader(lines)]

    return table
