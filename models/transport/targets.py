"""The nuclei of a material on which reactions are modelled."""

from collections.abc import Sequence

import numpy as np

from sercat.models.arrays import Floats
from sercat.models.reactions.events import TARGETS
from sercat.models.stopping.materials import Ion, Material, element, element_symbol
from sercat.models.stopping.power import AVOGADRO
from sercat.models.transport.stack import Layer
from sercat.models.units import CM2_PER_BARN, UM_PER_CM

# Natural abundances (IUPAC, second-hand). The rare isotopes of H, C, N and O are taken as the common one.
_SHARES = {"Si28": 0.92223, "Si29": 0.04685, "Si30": 0.03092, "B10": 0.199}


def _isotopes(atom: Ion) -> dict[str, float]:
    if atom == element("B10"):
        return {"B10": 1.0}
    return {name: _SHARES.get(name, 1.0) for name, nuclide in TARGETS.items() if nuclide.z == atom.z}


def targets_per_cm3(matter: Material) -> dict[str, float]:
    densities: dict[str, float] = {}
    for atom, mass_share in matter.elements:
        for name, share in _isotopes(atom).items():
            atoms = matter.density_g_cm3 * mass_share * AVOGADRO / atom.mass_u
            densities[name] = densities.get(name, 0.0) + share * atoms
    return densities


def reactions_per_um(layers: Sequence[Layer], target: str, sigma_b: float) -> Floats:
    """By layer, the chance of a reaction in one um."""
    nuclei = [targets_per_cm3(layer.material).get(target, 0.0) for layer in layers]
    return np.asarray(np.array(nuclei) * sigma_b * CM2_PER_BARN / UM_PER_CM)


def inert_elements(matter: Material) -> list[str]:
    """Those with over 1% of the mass that only slow ions down, since no reaction on them is modelled."""
    return [
        "B-11" if atom.z == 5 else element_symbol(atom.z)
        for atom, mass_share in matter.elements
        if mass_share * (1 - sum(_isotopes(atom).values())) > 0.01
    ]
