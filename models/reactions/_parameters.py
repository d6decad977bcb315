"""Private. The model's free parameters. `benchmarks/fit_reactions.py` fits them to LA150's n + Si-28."""

from typing import NamedTuple


class Parameters(NamedTuple):
    collision_factor: float  # on the free cross sections of two nucleons, inside a nucleus
    deuteron_pick_up: float  # the chance that a leaving nucleon tries to take one more with it
    alpha_pick_up: float  # or three more
    level_density_MeV: float  # A / a of the Fermi gas
    hydrogen_barrier: float  # evaporation's barrier for p, d and t, as a share of that of touching spheres
    helium_barrier: float  # the same for He-3 and alphas
    alpha_factor: float  # on the rate at which alphas evaporate
    forward_MeV: float  # the higher, the less a channel's first particle leans forward


FITTED = Parameters(1.0, 0.15, 0.1, 8.0, 0.45, 0.6, 1.0, 15.0)
