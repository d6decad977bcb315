"""The kind `fits`: one row a cross-section curve."""

import json

import numpy as np

from sercat.catalog.kinds import dimensions as unit
from sercat.catalog.kinds import fields
from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.fields import Field, Kind

_AXIS_UNIT = "MeV"  # or MeV cm2/mg: the factor is the same

_FIELDS = (
    fields.DEVICE,
    fields.PARTICLE,
    *fields.TEST_CONDITIONS,
    *fields.cross_section_fields(
        "sigma_sat",
        "sigma sat|saturation cross section|saturated cross section|limiting cross section|xs sat|plateau"
        "|sigma 0|sigma?|cross section?",
    ),
    fields.UNIT,
    Field(
        "onset",
        "number",
        "onset|threshold|let th|let threshold|threshold let|onset let|let onset|l 0|let 0|e 0|e th|l th",
        unit.LET_OR_ENERGY,
        _AXIS_UNIT,
    ),
    Field("width", "number", "width|w", unit.LET_OR_ENERGY, _AXIS_UNIT, "positive"),
    Field("shape", "number", "shape|s|power|exponent", sign="positive"),
    fields.BITS,
    Field("lowest_tested", "number", "lowest tested", unit.LET_OR_ENERGY, _AXIS_UNIT, "positive"),
    Field("highest_tested", "number", "highest tested", unit.LET_OR_ENERGY, _AXIS_UNIT, "positive"),
    Field("weighting", "text", "weighting"),
    Field("deviance", "number", "deviance", sign="not negative"),
    Field("degrees_of_freedom", "count", "degrees of freedom", sign="not negative"),
    Field("confidence", "number", "confidence", unit.SHARE, sign="positive"),
    fields.CAVEATS,
    Field("region", "json", "region"),
)


def _is_region(text: str) -> bool:
    try:
        region = np.array(json.loads(text), float)
    except (ValueError, TypeError):
        return False
    return region.shape[1:] == (4,) and bool(np.isfinite(region).all() and (region[:, [0, 2, 3]] > 0).all())


def _finish(draft: Draft) -> None:
    draft.require("device")
    draft.require("particle", advice=" (heavy-ion, proton, neutron or alpha)")
    draft.settle_conditions()
    draft.settle_cross_section("sigma_sat")
    draft.require("sigma_sat_cm2_per_bit", ~draft.has("sigma_sat_cm2_per_device"))
    for name in ("sigma_sat_cm2_per_bit", "sigma_sat_cm2_per_device"):
        draft.refuse(draft.numbers(name) == 0, name, "{value} must be above zero")
    for name in ("onset", "width", "shape"):
        draft.require(name)
    ion = draft.text("particle") == "heavy-ion"
    draft.refuse(ion & (draft.numbers("onset") < 0), "onset", "{value} is negative, which only a nucleon's may be")
    draft.warn_outside("onset", ion, 0, 200, 'MeV cm2/mg is beyond any ion. Is it --unit onset="MeV cm2/g"?')
    advice = "cm2 is very large for one bit. Is it --unit sigma_sat=um2/bit, or per device?"
    draft.warn_outside("sigma_sat_cm2_per_bit", True, 0, 0.1, advice)
    malformed = np.array([bool(text) and not _is_region(text) for text in draft.text("region").tolist()])
    draft.refuse(malformed, "region", "{value} is not a list of [sigma_sat, onset, width, shape]; use --note")
    draft.require("confidence", draft.has("region"))


FITS = Kind("fits", "fits_rows", _FIELDS, _finish, usual_origin="published")
