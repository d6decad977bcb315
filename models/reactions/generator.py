"""The event generator: evaluated channels up to 20 MeV, a cascade and evaporation above. See `docs/reactions.md`."""

import numpy as np

from sercat.models.errors import InputError
from sercat.models.reactions._batches import elastic_events, nonelastic_events
from sercat.models.reactions._parameters import FITTED
from sercat.models.reactions.cross_sections import cross_section_b
from sercat.models.reactions.events import Component, Events, Projectile


def generate(
    projectile: Projectile, target: str, energy_MeV: float, component: Component, count: int, rng: np.random.Generator
) -> Events:
    """`count` unweighted events, each with all its products. The last of an event is what is left of the target.

    Every event conserves charge, nucleons, energy and momentum, with the masses of `masses.mass_MeV`. No pions are
    made. The same state of `rng` gives the same events. Threads may call this at once, each with its own `rng`.
    """
    if cross_section_b(projectile, target, energy_MeV, component) == 0:
        raise InputError(f"a {projectile} of {energy_MeV:g} MeV has no {component} cross section on {target}")
    if count < 0:
        raise InputError(f"the count of events, {count}, must not be negative")
    if component == "elastic":
        return elastic_events(projectile, target, float(energy_MeV), count, rng)
    return nonelastic_events(projectile, target, float(energy_MeV), count, rng, FITTED)
