"""The kind `spectrum`: flux at points of energy, in bins of energy, or above each LET."""

import numpy as np

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds import dimensions as unit
from sercat.catalog.kinds import fields
from sercat.catalog.kinds.dimensions import Dimension
from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.fields import Field, Kind
from sercat.catalog.kinds.measured.spectrum_forms import as_bins, check_integral, settle_units
from sercat.catalog.kinds.table import factorise, texts
from sercat.models.errors import InputError
from sercat.models.spectra import EnergySpectrum, LetSpectrum

_FLUX = "flux|differential flux|diff flux|dflux|neutron flux|proton flux|spectrum"
_INTEGRAL = "integral {0}|integrated {0}|int {0}|i {0}|{0} above|integral proton {0}|integral"
_HAS_LET_FORM = (("let_MeV_cm2_mg", "integral_flux_per_cm2_s"),)
_HAS_BINS = (("E_lo_MeV", "E_hi_MeV"),)
# Far above a solar storm's peak behind a thin shield, the heart of the proton belt, and the strongest beams.
_MOST_ABOVE_LET_1, _MOST_ABOVE_10_MEV = 500.0, {"proton": 2e6, "neutron": 1e9}
_BINNED = ("flux_per_cm2_s", "fluence_per_cm2", "fraction")
_AT_POINTS = ("flux_per_cm2_s_MeV", "integral_flux_per_cm2_s", "fluence_per_cm2_MeV", "integral_fluence_per_cm2")


def _read_only(name: str, aliases: str, dimension: Dimension) -> Field:
    return Field(name, "number", aliases, dimension, None, "not negative", stored=False)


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
    Field("fluence_per_cm2", "number", "fluence|bin fluence", unit.OMNIDIRECTIONAL_FLUENCE, None, "not negative"),
    Field("fraction", "number", "fraction|share|probability", unit.SHARE, "", "not negative"),
    Field("let_MeV_cm2_mg", "number", "let", unit.LET, None, "not negative"),
    Field(
        "integral_flux_per_cm2_s",
        "number",
        _INTEGRAL.format("flux"),
        unit.OMNIDIRECTIONAL_FLUX,
        None,
        "not negative",
    ),
    _read_only(
        "integral_fluence_per_cm2", _INTEGRAL.format("fluence") + "|integral flux|iflux", unit.OMNIDIRECTIONAL_FLUENCE
    ),
    _read_only(
        "fluence_per_cm2_MeV",
        "differential fluence|diff fluence|fluence|proton fluence|differential",
        unit.DIFFERENTIAL_FLUENCE,
    ),
    _read_only("flux_per_lethargy", _FLUX, unit.LETHARGY_FLUX),
    _read_only("energy_times_flux", "lethargy flux|e x flux|e flux|e dphi de|energy x flux", unit.OMNIDIRECTIONAL_FLUX),
    fields.note_field("flux_per_let", _FLUX, unit.DIFFERENTIAL_LET_FLUX, None),
    Field("duration_s", "number", "duration|mission duration", unit.SECONDS, None, "positive", stored=False),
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
        return "energy_MeV", next((name for name in _AT_POINTS if name in draft.columns), _AT_POINTS[0])
    return "E_lo_MeV", "E_hi_MeV", next((name for name in _BINNED if name in draft.columns), _BINNED[0])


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
    check_integral(draft, "let_MeV_cm2_mg", "integral_flux_per_cm2_s", draft.twin("flux_per_let"))
    advice = 'MeV cm2/mg is beyond any ion. Is the table per gram? Give --unit let="MeV cm2/g"'
    draft.warn(Code.UNUSUAL_VALUE, (let > 300) & (flux > 0), "let_MeV_cm2_mg", f"{{value}} {advice}")
    if let[-1] < 0.5:
        draft.warnings.append(
            Finding(Code.UNUSUAL_VALUE, f'{draft.file} ends at {let[-1]:g} MeV cm2/mg. Is it --unit let="MeV cm2/mg"?')
        )
    if "particle" not in draft.columns:
        draft.columns["particle"] = texts(["heavy-ion"] * let.size)


def _check_points(draft: Draft) -> None:
    for differential, integral in (_AT_POINTS[:2], _AT_POINTS[2:]):
        if integral in draft.columns:
            check_integral(draft, "energy_MeV", integral, draft.numbers(differential))
            above, energy = draft.numbers(integral), draft.numbers("energy_MeV")
            fast = np.interp(30.0, energy, above)
            if differential in draft.columns and 0.05 * fast < above[-1] and fast > 0:
                draft.note(
                    Code.SPECTRUM_ENDS_EARLY,
                    f"{above[-1] / fast:.0%} of the flux above 30 MeV lies beyond the last energy, {energy[-1]:g} MeV,"
                    " and is left out. Compute the spectrum to a higher energy",
                )


def _warn_of_size(draft: Draft) -> None:
    columns, particle = draft.columns, str(draft.text("particle")[0])
    if particle == "heavy-ion":
        spectrum = LetSpectrum(columns["let_MeV_cm2_mg"], columns["integral_flux_per_cm2_s"])
        flux, most, above = float(spectrum.flux_above_per_cm2_s(1.0)), _MOST_ABOVE_LET_1, "LET 1"
    else:
        flux, most, above = 0.0, _MOST_ABOVE_10_MEV.get(particle, np.inf), "10 MeV"
        if "energy_MeV" in columns:
            flux = EnergySpectrum.from_points(columns["energy_MeV"], columns["flux_per_cm2_s_MeV"]).flux_per_cm2_s(10)
        elif "flux_per_cm2_s" in columns:
            flux = float(columns["flux_per_cm2_s"][columns["E_hi_MeV"] > 10].sum())
    if flux > most:
        draft.note(
            Code.UNUSUAL_VALUE,
            f"{flux:.3g} /cm2/s above {above} is far beyond any natural flux behind a shield. If the table is a"
            ' fluence, give its --unit without the seconds, and its duration as in --set duration="3 days"',
        )


def _finish(draft: Draft) -> None:
    settle_units(draft)
    form = _form(draft)
    for name in form:
        if name not in draft.columns:
            draft.unread_headers += [draft.headers[a.name] for a in _AXES if a.name in set(draft.headers) - set(form)]
        draft.require(name)
    _check_order(draft, form)
    if form[0] == "let_MeV_cm2_mg":
        _check_let(draft)
    elif form[0] == "energy_MeV":
        _check_points(draft)
        if form[1] != "flux_per_cm2_s_MeV":
            form = ("E_lo_MeV", "E_hi_MeV", as_bins(draft, form[1]))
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
    _warn_of_size(draft)


SPECTRUM = Kind(
    "spectrum", "spectrum_rows", (*_AXES, *_CONSTANTS), _finish, "published", keeps_notes=False, kept_by_hand=True
)
