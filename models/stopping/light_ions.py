"""Electronic stopping of protons and alphas: NIST's tables, and Bragg's rule for materials that they lack."""

from functools import cache
from typing import Literal

import numpy as np

from sercat.models.arrays import Floats
from sercat.models.constants import read_table
from sercat.models.stopping.materials import Ion, Material, element, material

Projectile = Literal["proton", "alpha"]

_COMPOUNDS = ("silicon-dioxide", "air", "polyethylene", "polyimide")
_LIGHT_ELEMENTS = ("H", "C", "N", "O")
_PURE = ("aluminium", "silicon", "titanium", "copper", "tin", "tungsten", "gold", "lead")


@cache
def _table(projectile: Projectile) -> dict[str, Floats]:
    rows = read_table(f"{projectile}_stopping.csv")
    return {name: np.array([float(row[name]) for row in rows]) for name in rows[0]}


def _between(known: dict[Ion, Floats], target: Ion) -> Floats:
    """Stopping for each electron changes slowly with Z, so it is interpolated against ln(Z)."""
    elements = sorted(known, key=lambda known_element: known_element.z)
    log_z = np.log([known_element.z for known_element in elements])
    weights = [np.interp(np.log(target.z), log_z, pick) for pick in np.eye(len(elements))]
    per_electron = sum(weight * known[e] * e.mass_u / e.z for weight, e in zip(weights, elements, strict=True))
    return np.asarray(per_electron * target.z / target.mass_u)


@cache
def _known_elements(projectile: Projectile) -> dict[Ion, Floats]:
    """The metals as tabulated, and H, C, N and O as bound in four tabulated compounds."""
    table = _table(projectile)
    pure = {material(name).elements[0][0]: table[name] for name in _PURE}
    light = [element(symbol) for symbol in _LIGHT_ELEMENTS]
    shares = [dict(material(name).elements) for name in _COMPOUNDS]
    rest = [
        table[name] - sum(share * _between(pure, e) for e, share in parts.items() if e not in light)
        for name, parts in zip(_COMPOUNDS, shares, strict=True)
    ]
    solved = np.linalg.solve([[parts.get(e, 0.0) for e in light] for parts in shares], np.array(rest))
    return pure | dict(zip(light, solved, strict=True))


@cache
def _curve(projectile: Projectile, target: Material) -> Floats:
    if target.table:
        return _table(projectile)[target.table]
    return np.asarray(sum(share * _between(_known_elements(projectile), e) for e, share in target.elements))


def highest_energy_MeV(projectile: Projectile) -> float:
    return float(_table(projectile)["energy_MeV"][-1])


def tabulated_MeV_cm2_g(projectile: Projectile, target: Material, energy_MeV: Floats) -> Floats:
    """Below the table, stopping goes with velocity. Above it, the last stretch goes on linearly in ln(E)."""
    energies, stopping = _table(projectile)["energy_MeV"], _curve(projectile, target)
    inside = np.exp(np.interp(np.log(energy_MeV), np.log(energies), np.log(stopping)))
    rise = max((stopping[-1] - stopping[-3]) / np.log(energies[-1] / energies[-3]), 0.0)
    beyond = rise * np.log(np.maximum(energy_MeV / energies[-1], 1))
    return np.asarray(inside * np.sqrt(np.minimum(energy_MeV / energies[0], 1)) + beyond)
