"""What goes into a reaction, and what comes out."""

from typing import Literal, NamedTuple

from sercat.models.arrays import Floats, Indices

Projectile = Literal["neutron", "proton"]
Component = Literal["elastic", "nonelastic"]


class Nuclide(NamedTuple):
    z: int
    a: int


TARGETS = {
    "H1": Nuclide(1, 1),
    "B10": Nuclide(5, 10),
    "C12": Nuclide(6, 12),
    "N14": Nuclide(7, 14),
    "O16": Nuclide(8, 16),
    "Al27": Nuclide(13, 27),
    "Si28": Nuclide(14, 28),
    "Si29": Nuclide(14, 29),
    "Si30": Nuclide(14, 30),
}
THERMAL_MEV = 2.53e-8
LOWEST_MEV = 1e-9  # for neutrons on B-10
LOWEST_FAST_MEV = 0.1  # for all else
HIGHEST_MEV = 1000.0


class Events(NamedTuple):
    """The products of event i are the rows from `first[i]` up to `first[i + 1]`.

    All is in the laboratory, with the projectile along +z. Nuclei are in their ground states. A neutron has z = 0
    and a = 1, and a photon z = 0 and a = 0. `energy_MeV` is kinetic, and each row of `direction` is a unit vector.
    """

    first: Indices
    z: Indices
    a: Indices
    energy_MeV: Floats
    direction: Floats
