"""The kind `fits`: one row a cross-section curve."""

import json

import numpy as np

from sercat.catalog.kinds import dimensions as unit
from sercat.catalog.kinds import fields
from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.fields import Field, Kind
from sercat.catalog.kinds.table import map_text
from sercat.models.arrays import Mask

FROM_IONS = "from-ions"  # the model of a curve whose `points` were estimated from heavy ions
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
        "onset|threshold|let th|let threshold|threshold let|onset let|let onset|l 0|let 0|e 0|e th|l th|bendel a",
        unit.LET_OR_ENERGY,
        _AXIS_UNIT,
    ),
    Field("width", "number", "width|w", unit.LET_OR_ENERGY, _AXIS_UNIT, "positive"),
    Field("shape", "number", "shape|s|power|exponent", sign="positive"),
    Field(
        "fit_model",
        "text",
        "fit model",
        choices=fields.spellings(weibull="weibull", bendel="bendel", from_ions="fromions"),
    ),
    Field("bendel_b_MeV", "number", "bendel b", unit.ENERGY, "MeV", "positive", stored=False),
    *(Field(f"box_{name}_um", "number", f"box {name}", unit.LENGTH, "um", "positive") for name in ("x", "y", "depth")),
    Field("box_funnel_um", "number", "box funnel", unit.LENGTH, "um", "not negative"),
    fields.BITS,
    Field("lowest_tested", "number", "lowest tested", unit.LET_OR_ENERGY, _AXIS_UNIT, "positive"),
    Field("highest_tested", "number", "highest tested", unit.LET_OR_ENERGY, _AXIS_UNIT, "positive"),
    Field("weighting", "text", "weighting"),
    Field("deviance", "number", "deviance", sign="not negative"),
    Field("degrees_of_freedom", "count", "degrees of freedom", sign="not negative"),
    Field("confidence", "number", "confidence", unit.SHARE, sign="positive"),
    fields.CAVEATS,
    Field("region", "json", "region"),
    Field("flipped_curve", "json", "flipped curve"),
    Field("points", "json", "points"),
)


def _is_region(text: str, parameters: int) -> bool:
    try:
        region = np.array(json.loads(text), float)
    except (ValueError, TypeError):
        return False
    if region.shape[1:] != (parameters,) or not np.isfinite(region).all():
        return False
    return bool((region[:, [0, 1] if parameters == 2 else [0, 2, 3]] > 0).all())


def _are_points(text: str) -> bool:
    """Rows of energy and cross section, with its bounds or without."""
    try:
        points = np.array(json.loads(text), float)
    except (ValueError, TypeError):
        return False
    if points.shape[1:] not in ((2,), (4,)) or len(points) < 2:
        return False
    return bool(np.isfinite(points).all() and points.min() >= 0 and (np.diff(points[:, 0], prepend=0) > 0).all())


def _check_lists(draft: Draft, bendel: Mask, from_ions: Mask) -> None:
    problem = "{value} is not as `sercat export` writes it; use --note"
    for name, form in (("region", "{}"), ("flipped_curve", "[{}]")):
        cells = zip(draft.text(name).tolist(), np.where(bendel, 2, 4).tolist(), strict=True)
        draft.refuse(np.array([bool(t) and not _is_region(form.format(t), size) for t, size in cells]), name, problem)
    draft.require("points", from_ions)
    draft.refuse(from_ions & ~np.array([*map(_are_points, draft.text("points").tolist())]), "points", problem)
    draft.refuse(from_ions & (draft.text("particle") != "proton"), "particle", "{value} must be proton for this model")


def _settle_bendel(draft: Draft) -> Mask:
    """A Bendel curve is kept as its limiting cross section and its A, which is the onset. Weibull goes unsaid."""
    bendel = (draft.text("fit_model") == "bendel") | draft.has("bendel_b_MeV")
    draft.columns["fit_model"] = np.where(
        bendel, "bendel", map_text(draft.text("fit_model"), lambda m: m.removeprefix("weibull"))
    )
    draft.refuse(bendel & (draft.text("particle") == "heavy-ion"), "particle", "{value} has no Bendel curve")
    draft.refuse(bendel & (draft.numbers("onset") <= 0), "onset", "{value} must be above zero for a Bendel curve")
    if "bendel_b_MeV" in draft.columns:
        from sercat.models.statistics.bendel import limiting_sigma_cm2  # here, since it loads scipy

        a_MeV = np.where(bendel, draft.numbers("onset"), np.nan)
        with np.errstate(over="ignore"):
            limit_cm2 = limiting_sigma_cm2(a_MeV, draft.numbers("bendel_b_MeV"))
        draft.fill("sigma_sat_cm2_per_bit", limit_cm2, "bendel_b_MeV")
    return np.asarray(bendel)


def _finish(draft: Draft) -> None:
    draft.require("device")
    draft.require("particle", advice=" (heavy-ion, proton, neutron or alpha)")
    draft.settle_conditions()
    draft.settle_cross_section("sigma_sat")
    draft.require("onset")
    bendel = _settle_bendel(draft)
    from_ions = draft.text("fit_model") == FROM_IONS
    draft.require("sigma_sat_cm2_per_bit", ~draft.has("sigma_sat_cm2_per_device"))
    for name in ("sigma_sat_cm2_per_bit", "sigma_sat_cm2_per_device"):
        draft.refuse((draft.numbers(name) == 0) & ~from_ions, name, "{value} must be above zero")
    for name in ("width", "shape"):
        draft.require(name, ~bendel & ~from_ions)
    draft.require("box_depth_um", draft.has("box_x_um") | draft.has("box_y_um") | draft.has("box_funnel_um"))
    ion = draft.text("particle") == "heavy-ion"
    draft.refuse(ion & (draft.numbers("onset") < 0), "onset", "{value} is negative, which only a nucleon's may be")
    draft.warn_outside("onset", ion, 0, 200, 'MeV cm2/mg is beyond any ion. Is it --unit onset="MeV cm2/g"?')
    advice = "cm2 is very large for one bit. Is it --unit sigma_sat=um2/bit, or per device?"
    draft.warn_outside("sigma_sat_cm2_per_bit", True, 0, 0.1, advice)
    _check_lists(draft, bendel, from_ions)
    draft.require("confidence", draft.has("region"))


FITS = Kind("fits", "fits_rows", _FIELDS, _finish, usual_origin="published", kept_by_hand=True)
