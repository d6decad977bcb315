"""The kind `spectrum`: flux at points of energy, in bins of energy, or above each LET."""

import numpy as np

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds import dimensions as unit
from sercat.catalog.kinds import fields
from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.fields import Field, Kind
from sercat.catalog.kinds.table import factorise, texts
from sercat.models.errors import InputError

_FLUX = "flux|differential flux|diff flux|neutron flux|proton flux|spectrum"
_HAS_LET_FORM = (("let_MeV_cm2_mg", "integral_flux_per_cm2_s"),)
_HAS_BINS = (("E_lo_MeV", "E_hi_MeV"),)
_RISE_TOLERANCE = 1e-9

_AXES = (
    Field(
        "energy_MeV",
        "number",
        "energy|e|neutron energy|proton energy|kinetic energy",
        unit.ENERGY,
        None,
        "not negative",
        yields_to=_HAS_BINS,
    ),
    Field("flux_per_cm2_s_MeV", "number", _FLUX, unit.DIFFERENTIAL_FLUX, None, "not negative", yields_to=_HAS_LET_FORM),
    Field("E_lo_MeV", "number", "e lo|e low|e min|e lower|energy low|lower energy", unit.ENERGY, None, "not negative"),
    Field("E_hi_MeV", "number", "e hi|e high|e max|e upper|energy high|upper energy", unit.ENERGY, None, "positive"),
    Field("flux_per_cm2_s", "number", "flux|bin flux|group flux", unit.OMNIDIRECTIONAL_FLUX, None, "not negative"),
    Field("fluence_per_cm2", "number", "fluence|bin fluence", unit.FLUENCE, None, "not negative"),
    Field("fraction", "number", "fraction|share|probability", unit.SHARE, "", "not negative"),
    Field("let_MeV_cm2_mg", "number", "let", unit.LET, None, "not negative"),
    Field(
        "integral_flux_per_cm2_s",
        "number",
        "integral flux|integrated flux|int flux|flux above",
        unit.OMNIDIRECTIONAL_FLUX,
        None,
        "not negative",
    ),
)
# These describe the whole spectrum, and are the same in every row.
_CONSTANTS = (
    fields.PARTICLE,
    Field("environment", "text", "environment", stored=False),
    Field("z_min", "count", "z min", sign="positive"),
    Field("z_max", "count", "z max", sign="positive"),
    Field("shield_mil", "number", "shield|shielding", unit.SHIELD, None, "not negative"),
    Field("model_run", "text", "model run"),
    fields.CAVEATS,
)


def _form(draft: Draft) -> tuple[str, ...]:
    """The columns of this table's form: the axis first, and the flux last."""
    if "let_MeV_cm2_mg" in draft.columns:
        return "let_MeV_cm2_mg", "integral_flux_per_cm2_s"
    if "E_lo_MeV" not in draft.columns and "E_hi_MeV" not in draft.columns:
        return "energy_MeV", "flux_per_cm2_s_MeV"
    if "flux_per_cm2_s_MeV" in draft.columns:
        width_MeV = draft.numbers("E_hi_MeV") - draft.numbers("E_lo_MeV")
        draft.fill("flux_per_cm2_s", draft.numbers("flux_per_cm2_s_MeV") * width_MeV, "flux_per_cm2_s_MeV")
    given = (name for name in ("flux_per_cm2_s", "fluence_per_cm2", "fraction") if name in draft.columns)
    return "E_lo_MeV", "E_hi_MeV", next(given, "flux_per_cm2_s")


def _check_order(draft: Draft, form: tuple[str, ...]) -> None:
    axis = draft.numbers(form[0])
    if np.all(np.diff(axis) < 0):
        draft.reorder(np.arange(axis.size)[::-1])
        axis = axis[::-1]
    draft.refuse(np.diff(axis, prepend=-1) <= 0, form[0], "{value} repeats or is out of order. Sort the rows")
    if form[0] == "E_lo_MeV":
        high = draft.numbers("E_hi_MeV")
        draft.refuse(high <= axis, "E_hi_MeV", "{value} is not above the bin's lower edge")
        draft.refuse(axis < np.append(0, high[:-1]), "E_lo_MeV", "{value} lies inside the bin before")
    elif axis.size < 2:
        raise InputError(f"{draft.file} has one row: a spectrum needs two or more points, or a bin")


def _check_let(draft: Draft) -> None:
    let, flux = draft.numbers("let_MeV_cm2_mg"), draft.numbers("integral_flux_per_cm2_s")
    rises = flux > np.append(np.inf, flux[:-1]) * (1 + _RISE_TOLERANCE)
    draft.refuse(rises, "integral_flux_per_cm2_s", "{value} rises with LET, so this is no integral flux")
    advice = 'MeV cm2/mg is beyond any ion. Is the table per gram? Give --unit let="MeV cm2/g"'
    draft.warn(Code.UNUSUAL_VALUE, (let > 300) & (flux > 0), "let_MeV_cm2_mg", f"{{value}} {advice}")
    if let[-1] < 0.5:
        draft.warnings.append(
            Finding(Code.UNUSUAL_VALUE, f'{draft.file} ends at {let[-1]:g} MeV cm2/mg. Is it --unit let="MeV cm2/mg"?')
        )
    if "particle" not in draft.columns:
        draft.columns["particle"] = texts(["heavy-ion"] * let.size)


def _finish(draft: Draft) -> None:
    form = _form(draft)
    for name in form:
        if name not in draft.columns:
            draft.unread_headers += [draft.headers[a.name] for a in _AXES if a.name in set(draft.headers) - set(form)]
        draft.require(name)
    _check_order(draft, form)
    if form[0] == "let_MeV_cm2_mg":
        _check_let(draft)
    draft.require("particle", advice=" (neutron, proton or alpha)")
    mismatched = (draft.text("particle") == "heavy-ion") != (form[0] == "let_MeV_cm2_mg")
    draft.refuse(mismatched, "particle", "{value} does not suit this table: heavy ions go by LET, others by energy")
    if not draft.numbers(form[-1]).any():
        raise InputError(f"{draft.file}: every flux is zero, so there is no spectrum. Check the column")
    for constant in _CONSTANTS:
        if constant.name in draft.columns:
            differs = factorise(draft.columns[constant.name])[1] != 0
            draft.refuse(differs, constant.name, "{value} differs from the first row's: a file holds one spectrum")
    for axis in _AXES:
        if axis.name not in form:
            draft.columns.pop(axis.name, None)


SPECTRUM = Kind("spectrum", "spectrum_rows", (*_AXES, *_CONSTANTS), _finish, "published", keeps_notes=False)
