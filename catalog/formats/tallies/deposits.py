"""What the readers of other codes' tallies share: their settings, and Eq. 1 of Abe et al. as a sum over a tail."""

import math
from dataclasses import replace

import numpy as np

from sercat.catalog.formats.reading import ReadOptions
from sercat.catalog.formats.tables import headers
from sercat.catalog.kinds.draft import Draft
from sercat.models.arrays import Floats, Indices
from sercat.models.errors import InputError
from sercat.models.units import SILICON_FC_PER_MEV

NORMALISATION = {"area_cm2": "the area that the source covered", "bits": "the number of cells under it"}


def take_settings(options: ReadOptions, names: list[str]) -> tuple[dict[str, float], ReadOptions]:
    """Those of these numbers that --set gives, and the options without them."""
    numbers, others = {}, {}
    for name, text in options.set.items():
        if headers.key(name) not in names:
            others[name] = text
            continue
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        if not 0 < number < 1e30:
            raise InputError(f"--set {name}={text}: give a number above zero, such as 1e6")
        numbers[headers.key(name)] = number
    return numbers, replace(options, set=others)


def require_settings(numbers: dict[str, float], meanings: dict[str, str], options: ReadOptions, file: str) -> None:
    lacking = [f"--set {name}=NUMBER, {meaning}" for name, meaning in meanings.items() if name not in numbers]
    if not any(headers.key(name).startswith("e") for name in options.set):
        lacking.insert(0, "--set energy_MeV=NUMBER, the energy of the source")
    if lacking:
        raise InputError(f"{file} counts events, and a cross section needs more. Give {'; '.join(lacking)}")


def response_draft(file: str, lines: Indices, low_MeV: Floats, sigma_cm2: Floats, error_cm2: Floats) -> Draft:
    """From the cross section of each bin of deposited energy, that of all events above each lower edge."""
    above, variance = (np.cumsum(values[::-1])[::-1] for values in (sigma_cm2, error_cm2**2))
    kept = low_MeV > 0
    if not kept.any():
        raise InputError(f"{file} has no bin that starts above zero: tally the deposited energy in finer bins")
    columns = {"qcrit_fC": low_MeV * SILICON_FC_PER_MEV, "sigma_cm2_per_bit": above, "error_cm2_per_bit": variance**0.5}
    return Draft(file, lines[kept], {name: values[kept] for name, values in columns.items()})
