"""The kind `response`: one row an energy and a critical charge."""

import numpy as np

from sercat.catalog.kinds import dimensions as unit
from sercat.catalog.kinds import fields
from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.fields import Field, Kind
from sercat.catalog.kinds.table import factorise, texts

ELEMENTS = ("H", "He", "Li", "Be", "B", "C", "N", "O", "F", "Ne", "Na", "Mg", "Al", "Si", "P", "S")
_RISE_TOLERANCE = 0.02  # for rounding

# These describe the whole response, and are the same in every row.
CONSTANTS = (
    fields.PARTICLE,
    fields.SIDE,
    Field("has_package", "text", "has package", choices=fields.spellings(yes="yes|true|1", no="no|false|0")),
)
_FIELDS = (
    Field("energy_MeV", "number", "energy|e|en|neutron energy|proton energy", unit.ENERGY, None, "positive"),
    Field("qcrit_fC", "number", "qcrit|q crit|critical charge|q fit|qc|charge?|q?", unit.CHARGE, None, "positive"),
    Field("sigma_cm2_per_bit", "number", "sigma|sigma seu|cross section|xs", unit.AREA_PER_BIT, None, "not negative"),
    Field(
        "error_cm2_per_bit",
        "number",
        "error|sigma error|sigma err|stat err|stat error|standard error|uncertainty",
        unit.AREA_PER_BIT,
        None,
        "not negative",
    ),
    Field("error_percent", "number", "error|relative error", unit.PERCENT, None, "not negative", stored=False),
    Field("flips_cm2_per_bit", "number", "flips", unit.AREA_PER_BIT, None, "not negative"),
    Field("multiple_cell_share", "number", "multiple cell share|mcu share", unit.SHARE, "", "not negative"),
    *(Field(f"share_{name}", "number", f"share {name.lower()}", unit.SHARE, "", "not negative") for name in ELEMENTS),
    *CONSTANTS,
    fields.CAVEATS,
)


def _finish(draft: Draft) -> None:
    for name in ("energy_MeV", "qcrit_fC", "sigma_cm2_per_bit"):
        draft.require(name)
    if "particle" not in draft.columns:
        draft.columns["particle"] = texts(["neutron"] * draft.lines.size)
    draft.refuse(~np.isin(draft.text("particle"), ["neutron", "proton"]), "particle", "{value} is no neutron or proton")
    for constant in CONSTANTS:
        differs = factorise(draft.text(constant.name))[1] != 0
        draft.refuse(differs, constant.name, "{value} differs from the first row's: a file holds one response")
    draft.reorder(np.lexsort((draft.numbers("qcrit_fC"), draft.numbers("energy_MeV"))))
    energy, charge, sigma = (draft.numbers(name) for name in ("energy_MeV", "qcrit_fC", "sigma_cm2_per_bit"))
    if "error_percent" in draft.columns:
        draft.fill("error_cm2_per_bit", sigma * draft.numbers("error_percent") / 100, "error_percent")
    same_energy = np.diff(energy, prepend=0) == 0
    repeated = same_energy & (np.diff(charge, prepend=0) == 0)
    draft.refuse(repeated, "qcrit_fC", "{value} is given twice at this energy. Keep one response in a file")
    error = np.nan_to_num(draft.numbers("error_cm2_per_bit"))
    allowed = np.roll(sigma, 1) * (1 + _RISE_TOLERANCE) + 3 * np.hypot(error, np.roll(error, 1))
    problem = "{value} rises with the charge. A response counts the events above each charge, not those in a bin"
    draft.refuse(same_energy & (sigma > allowed), "sigma_cm2_per_bit", problem)
    for share in (field.name for field in _FIELDS if field.dimension is unit.SHARE):
        draft.refuse(draft.numbers(share) > 1, share, "{value} is above 1. If it is in percent, say so in the header")


RESPONSE = Kind("response", "response_rows", _FIELDS, _finish, usual_origin="computed")
