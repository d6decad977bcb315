"""IRENE (AP9) output: a `#` header that gives the energies, then a row for each time."""

import datetime
import re

import numpy as np

from sercat.catalog.common.findings import Code
from sercat.catalog.formats.reading import Reading, ReadOptions
from sercat.catalog.formats.spectra.common import OUTSIDE_PROTONS, read_rows
from sercat.catalog.formats.tables.text import ascii_lines
from sercat.catalog.kinds.fields import Kind
from sercat.models import units
from sercat.models.arrays import Floats
from sercat.models.errors import InputError


def recognises(head: str) -> bool:
    return re.match(r"#\s*(Ae9Ap9|Irene)\b", head, re.IGNORECASE) is not None


def _day(names: list[str], values: list[float]) -> float:
    """Of a time as Modified Julian Date, as year and day of the year, or as year, month and day."""
    if len(names) == 1:
        return values[0]
    has_month = names[1].startswith("m")
    day = datetime.date(int(values[0]), int(values[1]) if has_month else 1, 1).toordinal() + values[1 + has_month]
    clock = values[2 + has_month :]
    steps = [1 / units.SECONDS_PER_DAY] if len(clock) == 1 else [1 / 24, 1 / 1440, 1 / units.SECONDS_PER_DAY]
    return day + sum(part * step for part, step in zip(clock, steps, strict=False))


def _table(lines: list[str], time_names: list[str], energies: int, file: str) -> tuple[Floats, Floats]:
    """The day of each row, and its values."""
    days, rows, width = [], [], len(time_names) + 3 + energies
    for number, line in enumerate(lines, 1):
        if line.strip() and not line.startswith("#"):
            try:
                values = [float(word) for word in re.split(r"[,\s]+", line.strip())]
                days.append(_day(time_names, values[: len(time_names)]))
            except (ValueError, IndexError, OverflowError):
                values = []
            if (
                len(values) != width
                or not np.isfinite(values).all()
                or min(values[-energies:]) < 0
                or days[-1] < max(days[-2:])
            ):
                raise InputError(
                    f"{file}, line {number}: expected a later time, a position and {energies} values. Export it again"
                )
            rows.append(values[-energies:])
    if not rows:
        raise InputError(f"{file} has no rows under its header. Export it again")
    return np.array(days), np.array(rows)


def _mean_flux(days: Floats, values: Floats, interval_days: float, is_fluence: bool, file: str) -> tuple[Floats, float]:
    """And the days that it is over. A row of an interval has the time of its end."""
    steps = np.diff(days, prepend=days[0] - interval_days)
    if is_fluence:
        if (values[-1] < 0.99 * values.max(axis=0)).any() or not steps.sum():
            raise InputError(f"{file} holds no cumulative fluence over a known time. Give the run's flux file")
        return values[-1] / (steps.sum() * units.SECONDS_PER_DAY), float(steps.sum())
    weights = steps if interval_days else (steps + np.append(steps[1:], 0)) / 2
    return np.average(values, axis=0, weights=weights if weights.any() else None), float(steps.sum())


def read(data: bytes, file: str, kind: Kind, options: ReadOptions) -> Reading:
    lines = ascii_lines(data)
    comments = [line.lstrip("# ") for line in lines if line.startswith("#")]
    said = {name.strip().casefold(): value.strip() for name, _, value in (line.partition(":") for line in comments)}
    model, species, flux_type = said.get("model type", ""), said.get("particle species", ""), said.get("flux type", "")
    if species != "H+":
        particles = "electrons" if species == "e-" else f'"{species}"'
        raise InputError(f"{file} holds {particles} ({model}), which give no rate here. Give the AP9 file of protons")
    columns = next(
        filter(None, (re.match(r"datetime\((.+?)\).*?(flux|fluence)\((.*)\)", line) for line in comments)), None
    )
    energies = said.get("energy levels (mev)", "").replace(",", " ").split()
    if not (
        columns
        and energies
        and flux_type in ("1PtDiff", "Integral")
        and said.get("flux direction", "Omni").startswith("Omni")
    ):
        raise InputError(
            f"{file} is no omnidirectional flux or fluence of the type 1PtDiff or Integral. Export one of those"
        )
    days, values = _table(lines, columns[1].casefold().split(","), len(energies), file)
    interval = re.search(r"length = (\d+\.?\d*) seconds", said.get("accumulation mode", ""))
    interval_days = float(interval[1]) / units.SECONDS_PER_DAY if interval else 0.0
    flux, period_days = _mean_flux(days, values, interval_days, columns[2] == "fluence", file)
    header = ["energy (MeV)", "flux (/cm2/s/MeV)" if flux_type == "1PtDiff" else "integral flux (/cm2/s)"]
    rows = [(0, [energy, f"{value:.9e}"]) for energy, value in zip(energies, flux.tolist(), strict=True)]
    reading = read_rows("IRENE", header, rows, OUTSIDE_PROTONS, file, kind, options)
    level = next(
        (f"{name} {value}" for name, value in said.items() if re.search("confidence level|percentile", name)), ""
    )
    if level and columns[2] == "flux" and days.size > 1:
        reading.draft.note(
            Code.FIELD_ASSUMED, "this is the mean of each time's percentile. The mission's own is in the fluence file"
        )
    version = next((value for name, value in said.items() if name.endswith("software version")), "")
    reading.labels = {
        "origin": "computed",
        "source": f"IRENE {version}".strip(),
        "model": ", ".join(filter(None, [model, level])),
        "period": f"{period_days:.4g} days",
    }
    return reading
