"""The kind `shield`: thicknesses of aluminium and their shares of the solid angle, from a sector analysis."""

import numpy as np

from sercat.catalog.common.findings import Code
from sercat.catalog.kinds import dimensions as unit
from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.fields import Field, Kind, spellings
from sercat.catalog.kinds.table import rounded
from sercat.models.errors import InputError
from sercat.models.units import SPHERE_SR

_WHOLES = (1.0, 100.0, SPHERE_SR)  # as a fraction, in percent, and in steradians
_ROUNDING = 0.02
_THICKNESS = (
    "thickness|shield|shielding|shield thickness|shielding thickness|areal density|equivalent thickness|depth"
    "|al thickness|thickness al|al equivalent|al equivalent thickness|equivalent al thickness|aluminium|aluminum"
    "|aluminium thickness|aluminum thickness|al"
)
_SHARE = (
    "share|solid angle|fraction|solid angle share|solid angle fraction|fraction of solid angle|share of solid angle"
    "|weight|coverage|probability|percent|percentage"
)
_FIELDS = (
    Field("thickness_g_cm2", "number", _THICKNESS, unit.ALUMINIUM, None, "not negative"),
    Field("share", "number", _SHARE, unit.SOLID_ANGLE, "", "not negative"),
    Field(
        "cumulative_share",
        "number",
        "cumulative share|cumulative|cumulative fraction|cumulative solid angle|cumulative probability|cdf"
        "|cum share|cum fraction|cum solid angle",
        unit.SOLID_ANGLE,
        "",
        "not negative",
        stored=False,
        yields_to=(("share",),),
    ),
    Field("material", "text", "material", choices=spellings(aluminium="al|aluminium|aluminum"), stored=False),
)


def _take_differences(draft: Draft) -> None:
    draft.require("cumulative_share")
    draft.reorder(np.argsort(draft.numbers("thickness_g_cm2"), kind="stable"))
    steps = np.diff(draft.numbers("cumulative_share"), prepend=0.0)
    problem = "{value} is below that of a thinner shield. Give the share of the sky with this thickness or less"
    draft.refuse(steps < 0, "cumulative_share", problem)
    draft.fill("share", steps, "cumulative_share")


def _finish(draft: Draft) -> None:
    draft.require("thickness_g_cm2")
    if "share" not in draft.columns and "cumulative_share" in draft.columns:
        _take_differences(draft)
    elif "share" not in draft.columns and not draft.unread_headers:
        draft.columns["share"] = np.full(draft.lines.size, 1 / draft.lines.size)
        draft.note(Code.FIELD_ASSUMED, "there are no shares, so each row is taken as a ray of the same solid angle")
    draft.require("share", advice=" (for rays of one solid angle, 1)")
    share = draft.numbers("share")
    total, are_rays = float(share.sum()), bool(np.all(share == 1))
    if not are_rays and all(abs(total / whole - 1) > _ROUNDING for whole in _WHOLES):
        raise InputError(
            f"{draft.file}: the shares add up to {total:.4g}, where the whole sky is 1, 100% or 4 pi sr. Add the"
            " directions that are missing, or name a cumulative column with --column cumulative_share=HEADER"
        )
    draft.columns["share"] = np.array([float(f"{part:.12g}") for part in rounded(share / total).tolist()])
    draft.warn_outside("thickness_g_cm2", True, 0, 1000, "g/cm2 is metres of aluminium. Check the unit")


SHIELD = Kind("shield", "shield_rows", _FIELDS, _finish, usual_origin="computed", kept_by_hand=True)
