"""The method `orbit-rate`."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from sercat.catalog.common.clock import now
from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds.dataset import RowsRead
from sercat.catalog.kinds.effects import UPSET
from sercat.catalog.kinds.measured.curves import Curve, curves_of
from sercat.catalog.kinds.measured.spectra import NO_TRAPPED_PROTONS
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.kinds.table import Table, stacked, texts
from sercat.catalog.methods.environments._spacecraft import InOrbit
from sercat.catalog.methods.rates._boxes import WithBox
from sercat.catalog.runs.options import OptionalFits
from sercat.catalog.runs.results import Estimate, Output, Result
from sercat.models import units
from sercat.models.arrays import Floats
from sercat.models.errors import InputError
from sercat.models.ground.fold import fold_rate_per_day
from sercat.models.solar_activity import SOLAR_ACTIVITY, Sun
from sercat.models.space.along_orbit import Exposure
from sercat.models.space.irpp import irpp_rate_per_day
from sercat.models.space.orbits import EARTH_RADIUS_KM, coordinates_of, position_of
from sercat.models.space.trapped_protons import anomaly_drift_deg, ap8_version
from sercat.models.statistics.interval import Interval

_MAP_LONGITUDES_DEG, _MAP_ROWS = np.arange(-180.0, 180.0, 5.0), 37
_MOST_CASES = 40


@dataclass(frozen=True)
class _Rates:
    """At each position, for a bit or for the device."""

    trapped: Floats
    cosmic: Floats

    @property
    def total(self) -> Floats:
        return self.trapped + self.cosmic


class OrbitRate(WithBox, InOrbit):
    """The rate from place to place along an orbit in quiet time: its mean, peak and mean square, and a world map.

    It yields the rates as a `track`, which `sercat report run` draws.
    """

    title = "Rate along an orbit"
    assumptions = (
        "The environment is that of space-spectrum in quiet time, taken at each point of 61 revolutions. Heavy ions are"
        " rated by irpp and protons by fold.",
        "A part tested under several conditions is taken at its worst. The figures have no interval.",
        "AP8 has the South Atlantic Anomaly where it was in the 1960s. The map shifts it 0.3 degrees west for each year"
        " since, and 5 degrees north in 60 years. The figures take only the westward shift, which changes no mean.",
    )
    headline = ("mean_rate", "peak_rate")
    scope = "Quiet time only: solar events are not included."
    yields = ("track",)

    proton_fits: OptionalFits = Field(None, description="Proton curves, if they are not in --fits.")
    solar: Literal["min", "max"] = Field("min", description="Solar activity.")
    year: int | None = Field(None, ge=1957, le=2100, description="For the drift of the Anomaly; by default this one.")

    @model_validator(mode="after")
    def _record_the_year(self) -> Self:
        object.__setattr__(self, "year", self.year or now().year)
        return self

    def name_stem(self) -> tuple[str, set[str]]:
        place, told = self.place_name()
        return f"{self.device or self.fits.record.first_name}-{place}-{self.year}-track", told | {"device", "year"}

    def extras_used(self) -> dict[str, str | None]:
        return {"aep8": ap8_version()} if self.field(storm=False).crosses_belts else {}

    def _cases(self) -> dict[tuple[str, str], list[Curve]]:
        """By device and effect."""
        tables = [fits for fits in (self.fits, self.proton_fits) if fits]
        if not any(self.device in (None, *fits.table.text("device").tolist()) for fits in tables):
            self.fits.device_rows(self.device)  # refuses it
        cases = defaultdict(list)
        for curve in (curve for fits in tables for curve in curves_of(fits)):
            if curve.subject.particle in ("heavy-ion", "proton") and self.device in (None, curve.subject.device):
                cases[str(curve.subject.device), curve.subject.effect or UPSET].append(curve)
        if not 0 < len(cases) <= _MOST_CASES:
            raise InputError(
                f"there are heavy-ion or proton curves of {len(cases)} devices and effects, where 1 to {_MOST_CASES}"
                " are needed: give other --fits, or --device"
            )
        return cases

    def _rates(self, curve: Curve, exposure: Exposure) -> _Rates:
        if curve.subject.particle == "proton":
            cosmic = exposure.cosmic_proton_rate_per_day(partial(fold_rate_per_day, curve.function))
            return _Rates(exposure.trapped_rate_per_day(curve.function), cosmic)
        box = self.boxed(curve)
        cosmic = box.count * exposure.ion_rate_per_day(partial(irpp_rate_per_day, box.curve.weibull, volume=box.volume))
        return _Rates(np.zeros(cosmic.size), cosmic)

    def _summed(self, curves: list[Curve], exposure: Exposure) -> _Rates:
        each = [self._rates(curve, exposure) for curve in curves]
        return _Rates(np.sum([rates.trapped for rates in each], 0), np.sum([rates.cosmic for rates in each], 0))

    def _worst(self, curves: list[Curve], track: Exposure, duration_s: Floats) -> list[Curve]:
        """One for each particle. A measured curve comes before one from ions."""
        ordered = sorted(curves, key=lambda c: (not c.is_from_ions, float(self._rates(c, track).total @ duration_s)))
        worst = list({curve.subject.particle: curve for curve in ordered}.values())
        if len({curve.per_bit for curve in worst}) > 1:
            raise InputError(
                f"of the curves of {worst[0].subject.device}, one is per bit and one is not: give both bits"
            )
        return worst

    def _warnings(self, curves: list[Curve], effect: str) -> list[Finding]:
        warnings = [caveat for curve in curves for caveat in curve.dataset.caveats([curve.row])]
        warnings += [w for c in curves if c.subject.particle == "heavy-ion" for w in self.boxed(c).warnings]
        for particle in sorted({"heavy-ion", "proton"} - {curve.subject.particle for curve in curves}):
            text = f"there is no {particle} curve for {effect}, so those events are not counted"
            warnings.append(Finding(Code.PART_LACKS_CURVE, text))
        return warnings

    def _estimates(self, subject: Subject, curves: list[Curve], rates: _Rates, duration_s: Floats) -> list[Estimate]:
        time_share, unit = duration_s / duration_s.sum(), units.PER_BIT_DAY if curves[0].per_bit else units.PER_DAY
        mean, mean_square = float(time_share @ rates.total), float(time_share @ rates.total**2)
        if not mean:
            raise InputError("no particle of this orbit reaches its onset")
        figures = (
            ("mean_rate", mean, unit),
            ("peak_rate", float(rates.total.max()), unit),
            ("mean_square_rate", mean_square, f"({unit})^2"),
            ("peak_over_mean", float(rates.total.max()) / mean, "1"),
            ("mean_square_over_squared_mean", mean_square / mean**2, "1"),
            ("trapped_share", float(time_share @ rates.trapped) / mean, "1"),
        )
        first = Estimate(
            subject,
            "",
            Interval(None),
            "",
            environment=self.environment,
            label=f"{subject.device}, {subject.effect}",
            warnings=self._warnings(curves, str(subject.effect)),
            rows_read=[RowsRead(curve.dataset, [curve.row]) for curve in curves],
        )
        return [replace(first, quantity=name, interval=Interval(value), unit=unit) for name, value, unit in figures]

    def _map_positions(self, track: Exposure, duration_s: Floats) -> Floats:
        """Over the latitudes that the orbit reaches, at the height where its trapped protons are thickest."""
        latitude_deg, _, radius = coordinates_of(track.position)
        reach_deg, fast = max(float(np.abs(latitude_deg).max()), 5.0), track.trapped_flux_per_cm2_s(30.0)
        height = radius[fast.argmax()] if fast.any() else np.average(radius, weights=duration_s)
        latitudes, longitudes = np.meshgrid(np.linspace(-reach_deg, reach_deg, _MAP_ROWS), _MAP_LONGITUDES_DEG)
        return position_of(latitudes.ravel(), longitudes.ravel(), height)

    def compute(self) -> Result:
        cases, (position, duration_s) = self._cases(), self.path().track()
        result, crosses_belts = Result(warnings=self.shield_caveats()), self.field(storm=False).crosses_belts
        if crosses_belts and not ap8_version():
            result.warnings.append(NO_TRAPPED_PROTONS)
        west_deg, north_deg = anomaly_drift_deg(self.year or now().year, self.solar)
        phase = self.solar if crosses_belts and ap8_version() else None
        track = Exposure(position, self.sectors, Sun.of(SOLAR_ACTIVITY[self.solar]), phase, (west_deg, 0.0))
        world = track.elsewhere(self._map_positions(track, duration_s), (west_deg, north_deg))

        def rows_of(case: tuple[str, str]) -> list[Table]:
            subject, curves = Subject(case[0], effect=case[1]), self._worst(cases[case], track, duration_s)
            along = self._summed(curves, track)
            estimates = self._estimates(subject, curves, along, duration_s)
            result.estimates += estimates
            steps = _table("step", estimates[0], track.position, along, {"duration_s": duration_s})
            return [steps, _table("map", estimates[0], world.position, self._summed(curves, world), {})]

        table = Table.of(stacked(result.each(cases, rows_of)))
        source = (
            f"Rates along {self.path()} at solar {self.solar}, behind {self.shield_text}. In the map, the Anomaly is"
            f" shifted {west_deg:.0f} degrees west and {north_deg:.0f} north of AP8's, for {self.year}"
        )
        result.outputs["track"] = Output("track", table, source, second_hand=True)
        return result


def _table(record: str, mean: Estimate, position: Floats, rates: _Rates, others: dict[str, Floats]) -> Table:
    latitude_deg, longitude_deg, radius = coordinates_of(position)
    place = {
        "latitude_deg": latitude_deg,
        "longitude_deg": longitude_deg,
        "altitude_km": (radius - 1) * EARTH_RADIUS_KM,
    }
    labels = {"record": record, "device": mean.subject.device, "effect": mean.subject.effect, "unit": mean.unit}
    figures = {"trapped_rate": rates.trapped, "cosmic_rate": rates.cosmic, **others}
    least = 1e-12 * rates.total.max()  # AP8's floor, and what is left of a subtraction
    return Table.of(
        {name: texts([str(text)] * radius.size) for name, text in labels.items()}
        | {name: values.round(3) + 0.0 for name, values in place.items()}
        | {
            name: np.array([float(f"{v:.6g}") if v > least else 0.0 for v in values])
            for name, values in figures.items()
        }
    )
