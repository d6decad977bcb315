"""Columns that scale an exposure: several devices at once, dead time, and a factor on the fluence."""

import re

import numpy as np

from sercat.catalog.common.findings import Code
from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.table import rounded
from sercat.models.arrays import Floats
from sercat.models.errors import InputError


def _scale(draft: Draft, exposure: str, name: str, factor: Floats, how: str) -> None:
    header, factor = draft.twin_headers[name], np.nan_to_num(factor, nan=1.0)
    remedy = f'give --note "{header}"'
    if not (factor > 0).all() or (name.endswith(("share", "_s")) and (factor > 1).any()):
        raise InputError(
            f'{draft.file}, column "{header}": this cannot be {how}. Correct it, state its unit with'
            f' --unit "{header}=percent", or {remedy}'
        )
    if (factor != 1).any() and exposure in draft.columns:
        draft.columns[exposure] = rounded(draft.numbers(exposure) * factor)
        draft.note(
            Code.EXPOSURE_SCALED,
            f'"{draft.headers.get(exposure, exposure)}" is multiplied by {how}, from column "{header}". If it holds'
            f" that already, {remedy}",
        )


def _count_devices(draft: Draft, exposure: str) -> None:
    totals = [
        draft.headers[name]
        for name, pattern in (("bits", "total"), ("hours", "total|dev"))
        if re.search(pattern, draft.headers.get(name, "").casefold())
    ]
    if totals:
        raise InputError(
            f'{draft.file}: "{totals[0]}" may hold all of the "{draft.twin_headers["devices"]}" already. If so, give'
            f' --note "{draft.twin_headers["devices"]}"; if it is of one device, correct its header'
        )
    _scale(draft, exposure, "devices", draft.twin("devices"), "the number of devices")


def _take_off_dead_time(draft: Draft, exposure: str) -> None:
    dead_s, live_s = draft.twin("dead_time_s"), draft.twin("live_time_s")
    flux = np.fmax(draft.twin("flux_per_cm2_s"), draft.numbers("flux_per_cm2_s"))
    # A facility's log counts the fluence of the live time alone, and its mean flux shows that.
    if "live_time_s" in draft.twins and not np.isnan(flux).all():
        whole_s, fluence = live_s + dead_s, draft.numbers(exposure)
        seconds = np.column_stack([fluence, draft.twin("fluence_per_cm2")]) / flux[:, None]
        off_live, off_whole = (np.fmin.reduce(np.abs(seconds - s[:, None]), axis=1) for s in (live_s, whole_s))
        if not (off_live > off_whole).any():
            return
    duration_s = np.fmax(np.fmax(draft.twin("duration_s"), draft.numbers("duration_s")), live_s + dead_s)
    if (np.isnan(duration_s) & (dead_s > 0)).any():
        header = draft.twin_headers["dead_time_s"]
        raise InputError(
            f'{draft.file}, column "{header}": a dead time needs the duration of its run. Add that column; or, if the'
            f' fluence leaves the dead time out, give --note "{header}"'
        )
    _scale(draft, exposure, "dead_time_s", 1 - dead_s / duration_s, "the live share of the time")


def scale_exposure(draft: Draft, exposure: str) -> None:
    """`exposure` is the column of fluence, or of hours."""
    if "devices" in draft.twins and (draft.twin("devices") > 1).any():
        _count_devices(draft, exposure)
    if "fluence_factor" in draft.twins:
        _scale(draft, exposure, "fluence_factor", draft.twin("fluence_factor"), "a factor")
    if "live_share" in draft.twins:
        _scale(draft, exposure, "live_share", draft.twin("live_share"), "the live share of the time")
    elif "dead_share" in draft.twins:
        _scale(draft, exposure, "dead_share", 1 - draft.twin("dead_share"), "the live share of the time")
    elif "dead_time_s" in draft.twins:
        _take_off_dead_time(draft, exposure)
