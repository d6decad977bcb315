"""Masses of bare nuclei in their ground states: those with which events conserve energy."""

from functools import cache

from sercat.models.constants import read_table
from sercat.models.errors import InputError

# CODATA 2018, second-hand.
_MEV_PER_U = 931.49410242
_ELECTRON_MEV = 0.51099895


@cache
def _masses_MeV() -> dict[tuple[int, int], float]:
    masses = {(0, 0): 0.0}
    for row in read_table("nuclear/masses.csv"):
        z, a = int(row["z"]), int(row["a"])
        masses[z, a] = (a + 1e-6 * float(row["excess_micro_u"])) * _MEV_PER_U - z * _ELECTRON_MEV
    return masses


def has_mass(z: int, a: int) -> bool:
    """Whether `mass_MeV` knows this nucleus."""
    return (z, a) in _masses_MeV()


def mass_MeV(z: int, a: int) -> float:
    """The atom's mass (AME2020) less its electrons'. A neutron is (0, 1), and a photon (0, 0).

    >>> round(mass_MeV(2, 4), 2)
    3727.38
    """
    if not has_mass(z, a):
        raise InputError(f"no mass is known for Z = {z}, A = {a}: the table has measured nuclei to Z = 15 and N = 17")
    return _masses_MeV()[z, a]
