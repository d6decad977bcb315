"""Private. The model's free parameters. `benchmarks/fit_reactions.py` fits them to LA150's n + Si-28."""

from typing import NamedTuple


class Parameters(NamedTuple):
    screening_mb: float  # the most that two nucleons' cross section can be inside a nucleus, before Pauli blocking
    deuteron_pick_up: float  # the chance that a leaving nucleon tries to take one more with it
    alpha_pick_up: float  # or three more
    level_density_MeV: float  # A / a of the Fermi gas
    hydrogen_barrier: float  # evaporation's barrier for p, d and t, as a share of that of touching spheres
    helium_barrier: float  # the same for He-3 and alphas
    alpha_factor: float  # on the rate at which alphas evaporate
    forward_MeV: float  # the higher, the less a channel's first particle leans forward


FITTED = Parameters(
    screening_mb=45.8,
    deuteron_pick_up=0.197,
    alpha_pick_up=0.0631,
    level_density_MeV=3.92,
    hydrogen_barrier=1.06,
    helium_barrier=1.06,
    alpha_factor=2.33,
    forward_MeV=15.3,
)
