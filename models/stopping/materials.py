"""Elements, ions and materials."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Self

from sercat.models import units
from sercat.models.constants import read_table
from sercat.models.errors import InputError, require_range

MEV_PER_U = 931.494


@dataclass(frozen=True)
class Ion:
    """An atomic number and a mass in u. As a material's element, the mass is the atomic weight."""

    z: int
    mass_u: float

    def __post_init__(self) -> None:
        require_range("atomic number", self.z, 1, 92)
        require_range("mass", self.mass_u, 0.9, 260, "u")


PROTON = Ion(1, 1.00728)
ALPHA = Ion(2, 4.00151)


@cache
def _elements() -> dict[str, Ion]:
    listed = {row["symbol"]: Ion(int(row["z"]), float(row["mass_number"])) for row in read_table("cosmic_rays.csv")}
    # The table's one decimal is too coarse for hydrogen. B10 is for enriched boron.
    return listed | {"H": Ion(1, 1.008), "B10": Ion(5, 10.013)}


def element_symbol(z: int) -> str:
    return next((symbol for symbol, known in _elements().items() if known.z == z), f"Z={z}")


def element(symbol: str) -> Ion:
    if symbol not in _elements():
        raise InputError(f'"{symbol}" is not the symbol of an element from H to Bi, Th or U')
    return _elements()[symbol]


@dataclass(frozen=True)
class Material:
    """`elements` pairs each with its share of the mass. `table` names NIST's column for it, where there is one."""

    name: str
    density_g_cm3: float
    elements: tuple[tuple[Ion, float], ...]
    table: str | None = None

    @classmethod
    def from_formula(
        cls, name: str, density_g_cm3: float, atoms: Mapping[str, float], table: str | None = None
    ) -> Self:
        """`atoms` counts each element in a molecule: {"Si": 3, "N": 4}."""
        require_range("density", density_g_cm3, 1e-6, 25, "g/cm3")
        if not atoms or min(atoms.values()) <= 0:
            raise InputError(f"the material {name} needs at least one element, each with a count above zero")
        masses = {element(symbol): count * element(symbol).mass_u for symbol, count in atoms.items()}
        return cls(name, density_g_cm3, tuple((e, mass / sum(masses.values())) for e, mass in masses.items()), table)

    @property
    def mean_z(self) -> float:
        """Over the atoms."""
        return sum(share * e.z / e.mass_u for e, share in self.elements) / sum(s / e.mass_u for e, s in self.elements)


# The materials that NIST tabulates, at their usual handbook densities in g/cm3.
_TABULATED: dict[str, tuple[float, dict[str, float]]] = {
    "silicon": (units.SILICON_G_PER_CM3, {"Si": 1}),
    "aluminium": (units.ALUMINIUM_G_PER_CM3, {"Al": 1}),
    "titanium": (4.54, {"Ti": 1}),
    "copper": (8.96, {"Cu": 1}),
    "tin": (7.31, {"Sn": 1}),
    "tungsten": (19.3, {"W": 1}),
    "gold": (19.32, {"Au": 1}),
    "lead": (11.35, {"Pb": 1}),
    "silicon-dioxide": (2.32, {"Si": 1, "O": 2}),
    "alumina": (3.97, {"Al": 2, "O": 3}),
    "polyethylene": (0.94, {"C": 1, "H": 2}),
    "polyimide": (1.42, {"C": 22, "H": 10, "N": 2, "O": 5}),
    "air": (1.205e-3, {"N": 0.784, "O": 0.211, "Ar": 0.005}),
}
# ASSUMED: round figures for materials that vary from maker to maker. The resin is a bisphenol-A epoxy, C21H24O4.
ASSUMED_MATERIALS: dict[str, tuple[float, dict[str, float]]] = {
    "epoxy": (1.2, {"C": 21, "H": 24, "O": 4}),
    "mold-compound": (1.9, {"C": 21, "H": 24, "O": 50, "Si": 23}),  # 80% silica by mass
    "fr4": (1.85, {"C": 21, "H": 24, "O": 21, "Si": 8.5}),  # 60% glass by mass, taken as silica
    "bpsg": (2.3, {"Si": 26, "O": 64, "B": 7.5, "P": 2.5}),  # 4% each of natural boron and phosphorus by mass
    "silicon-nitride": (3.1, {"Si": 3, "N": 4}),
    "solder": (11.0, {"Pb": 91.6, "Sn": 8.4}),  # 95% lead by mass
}
MATERIAL_NAMES = (*_TABULATED, *ASSUMED_MATERIALS)


@cache
def material(name: str) -> Material:
    if name in ASSUMED_MATERIALS:
        return Material.from_formula(name, *ASSUMED_MATERIALS[name])
    if name not in _TABULATED:
        raise InputError(f'there is no material "{name}": use one of {", ".join(MATERIAL_NAMES)}, or give its formula')
    return Material.from_formula(name, *_TABULATED[name], table=name)
