"""The method `observed-rate`."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Annotated, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, InstanceOf, field_validator, model_validator

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.wording import counted, listed
from sercat.catalog.kinds.dataset import Dataset, RowsRead
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.kinds.table import Table, rounded, texts
from sercat.catalog.runs.method import Input, Method
from sercat.catalog.runs.options import Confidence
from sercat.catalog.runs.results import Estimate, Output, Result
from sercat.models import units
from sercat.models.arrays import Floats, Indices, Mask
from sercat.models.errors import InputError
from sercat.models.space import anomaly
from sercat.models.space.trapped_protons import ap8_version
from sercat.models.statistics import arrivals
from sercat.models.statistics.interval import Interval
from sercat.models.statistics.poisson import pooled_cross_section

Times = NDArray[np.datetime64]

_DAY = np.timedelta64(1, "D")
_SIGNIFICANT = 0.01
_USUAL_ALTITUDE_KM, _LOWEST_ORBIT_KM = 600.0, 100.0
_MOST_ROWS_TRACED, _MOST_PLACES_DRAWN = 100_000, 3000


@dataclass(frozen=True)
class _Days:
    """Each day of UTC in the period, with the part of it that lies inside, and its events."""

    dates: Times
    watched: Floats
    events: Floats
    is_storm: Mask


class ObservedRate(Method):
    """The rate in a log from flight or from the field, as observations to set beside estimates.

    The exposure runs from --start to --end, where a bare date means the morning of that day. Days that stand out, as in
    a solar storm, go into an environment of their own, whose name ends in `-storm`.
    """

    title = "Rate from a log of upsets"
    assumptions = (
        "The device was watched from the start to the end, or for the hours that are stated. Rows with one time stamp"
        " are one event.",
        "A storm day has over three times the quiet rate, and too many events for chance. It is told from the counts"
        " alone, so a fault of the device looks the same: check the dates against the sun's record.",
        "The South Atlantic Anomaly is taken as the box from 90 W to 40 E and from 55 S to 5 N.",
    )
    headline = ("observed_rate",)
    scope = "The interval is that of the count, widened if the counts scatter more than Poisson ones."
    yields = ("observations",)

    upsets: Annotated[InstanceOf[Dataset], Input("upsets"), Field(description="The log.")]
    device: str = Field(min_length=1, description="The device. In a log that names several, only its rows.")
    environment: str = Field(min_length=1, description="The label of the estimates to compare with.")
    start: str = Field(description="When the watch began, in UTC, as 2017-08-15 or 2017-08-15T12:00.")
    end: str = Field(description="When it ended.")
    hours: float | None = Field(None, gt=0, description="The hours that were watched, if not all of them.")
    bits: int | None = Field(None, ge=1, le=10**15, description="The bits that were watched; else it is per device.")
    confidence: Confidence = 0.95

    @field_validator("start", "end", mode="before")
    @classmethod
    def _in_utc(cls, value: object) -> str:
        try:
            moment = datetime.fromisoformat(str(value).strip())
        except ValueError:
            raise ValueError("write it as 2017-08-15, or 2017-08-15T12:00") from None
        moment = moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
        return moment.isoformat().removesuffix("T00:00:00")

    @model_validator(mode="after")
    def _take_a_period(self) -> Self:
        if not 0 < self._span_days <= 100 * units.DAYS_PER_YEAR:
            raise ValueError("--end must be after --start, and within a century of it")
        if self.hours and self.hours > self._span_days * units.HOURS_PER_DAY * (1 + 1e-9):
            raise ValueError(
                "--hours is more than lie between --start and --end. For several devices, add their --bits"
            )
        return self

    def name_stem(self) -> tuple[str, set[str]]:
        return f"{self.upsets.record.first_name}-observed", set()

    def extras_used(self) -> dict[str, str | None]:
        return {"aep8": ap8_version()} if "latitude_deg" in self.upsets.table.columns else {}

    @property
    def _ends(self) -> tuple[np.datetime64, np.datetime64]:
        return np.datetime64(self.start, "us"), np.datetime64(self.end, "us")

    @property
    def _span_days(self) -> float:
        return float((self._ends[1] - self._ends[0]) / _DAY)

    @property
    def _watched_share(self) -> float:
        return self.hours / (self._span_days * units.HOURS_PER_DAY) if self.hours else 1.0

    def _events(self, result: Result) -> tuple[Indices, Times, list[RowsRead]]:
        """The first row of each event, in order of time."""
        log, names = self.upsets, set(self.upsets.table.text("device").tolist())
        rows = log.device_rows(self.device if len(names) > 1 else None)
        time = np.array(log.table.text("time")[rows].tolist(), "datetime64[us]")
        inside = (time >= self._ends[0]) & (time < self._ends[1])
        span = f"{np.datetime_as_string(time.min(), 'm')} to {np.datetime_as_string(time.max(), 'm')}"
        if not inside.any():
            raise InputError(f"no row of {log.name} lies between --start and --end: it runs from {span}")
        if not inside.all():
            text = f"{counted(int(np.sum(~inside)), 'row')} outside the period are left out: the log runs from {span}"
            result.warnings.append(Finding(Code.LEFT_OUT, text))
        outside, rows, time = rows[~inside], rows[inside], time[inside]
        if (time == time.astype("datetime64[D]")).all():
            text = "the log has no times of day, so each row is taken as an event, though some may be bits of one"
            result.warnings.append(Finding(Code.FIELD_ASSUMED, text))
            first = np.argsort(time, kind="stable")
        else:
            first = np.unique(time, return_index=True)[1]
        read = [RowsRead(log, rows), RowsRead(log, outside, "outside the period")]
        return rows[first], time[first], read

    def _stamp_warnings(self, time: Times, rows: int) -> list[Finding]:
        if time.size == rows:
            return []
        text = f"{rows - time.size:,} of {rows:,} rows have the time stamp of another, and are taken as the same event"
        tick = np.timedelta64(int(np.gcd.reduce(np.append(time.astype(np.int64), 86_400_000_000))), "us")
        if (by_chance := time.size**2 / 2 * float(tick / _DAY) / self._span_days) > 0.01 * time.size:
            text += f". The stamps are so coarse that about {by_chance:.2g} would by chance: the rate is too low"
        return [Finding(Code.SAME_TIME, text)]

    def _silence_warnings(self, time: Times, quiet_events: float) -> list[Finding]:
        edges = np.concatenate([[self._ends[0]], time, [self._ends[1]]])
        gaps_days = np.diff(edges) / _DAY
        longest, rate_per_day = int(gaps_days.argmax()), quiet_events / self._span_days
        if self.hours or gaps_days[longest] < 2 or time.size * np.exp(-gaps_days[longest] * rate_per_day) > 1e-4:
            return []
        text = (
            f"there is no event for {gaps_days[longest]:.0f} days from {np.datetime_as_string(edges[longest], 'D')}. If"
            " the device was off or the log has a gap, the rate is too low: give --hours, or a shorter period"
        )
        return [Finding(Code.LONG_SILENCE, text)]

    def _days(self, time: Times) -> _Days:
        start, end = self._ends
        dates = np.arange(start.astype("datetime64[D]"), (end - np.timedelta64(1, "us")).astype("datetime64[D]") + _DAY)
        watched = (np.minimum(dates + _DAY, end) - np.maximum(dates, start)) / _DAY
        events = np.bincount((time.astype("datetime64[D]") - dates[0]).astype(int), minlength=dates.size).astype(float)
        return _Days(dates, watched, events, arrivals.outstanding_days(events, watched))

    def _figure(self, quantity: str, value: float, label: str | None = None, **details: object) -> Estimate:
        return Estimate(Subject(self.device), quantity, Interval(float(value)), "1", label=label, details=details)

    def _rate(self, quantity: str, label: str, events: float, days: float, widening: float = 1.0) -> Estimate:
        exposure = days * self._watched_share * (self.bits or 1)
        rate, _ = pooled_cross_section(events, exposure, confidence=self.confidence)
        if rate.value and rate.lower and rate.upper:
            rate = Interval(
                rate.value, *(rate.value * (end / rate.value) ** widening for end in (rate.lower, rate.upper))
            )
        unit = units.PER_BIT_DAY if self.bits else units.PER_DAY
        return Estimate(Subject(self.device), quantity, rate, unit, self.confidence, self.environment, label)

    def _by_place(self, rows: Indices) -> list[Estimate]:
        table = self.upsets.table
        rows = rows[~np.isnan(table.numbers("latitude_deg")[rows])]
        if not rows.size:
            return []
        latitude_deg, longitude_deg = table.numbers("latitude_deg")[rows], table.numbers("longitude_deg")[rows]
        heights_km = table.numbers("altitude_km")[rows]
        is_height_known = not np.isnan(heights_km).all()
        altitude_km = float(np.nanmedian(heights_km)) if is_height_known else _USUAL_ALTITUDE_KM
        step = -(-rows.size // _MOST_PLACES_DRAWN)
        drawn: dict[str, object] = {"places": np.column_stack([longitude_deg, latitude_deg])[::step].round(1).tolist()}
        if ap8_version() and altitude_km >= _LOWEST_ORBIT_KM:
            year = (int(self.start[:4]) + int(self.end[:4])) / 2
            flux = anomaly.trapped_flux_map_per_cm2_s(altitude_km, year)
            drawn |= {
                "predicted": [[float(f"{value:.2g}") for value in row] for row in flux.tolist()],
                "predicted_at": f"{altitude_km:.0f} km" + ("" if is_height_known else " (ASSUMED)"),
            }
        inside = int(anomaly.is_in_anomaly(latitude_deg, longitude_deg).sum())
        return [
            self._figure("anomaly_events", inside, None, **drawn),
            self._figure("events_elsewhere", rows.size - inside),
            self._figure("anomaly_share", inside / rows.size, f"of {counted(rows.size, 'event')} with a place"),
        ]

    def _observations(self, parts: list[tuple[str, float, float]]) -> Table:
        """Each part is an environment, its events and its days."""
        environments, events, days = zip(*parts, strict=True)
        labels = {"device": self.device, "start": self.start[:10], "end": self.end[:10]}
        hours = np.array(days) * self._watched_share * units.HOURS_PER_DAY
        return Table.of(
            {name: texts([text] * len(parts)) for name, text in labels.items()}
            | {"environment": texts(environments), "events": np.array(events), "hours": rounded(hours)}
            | {"bits": np.full(len(parts), self.bits or np.nan, float)}
        )

    def _scatter(self, days: _Days, among: Mask) -> tuple[arrivals.Dispersion | None, float]:
        """With the factor by which it widens an interval."""
        found = arrivals.dispersion(days.events[among], days.watched[among])
        return found, float(np.sqrt(found.index)) if found and found.p_value < _SIGNIFICANT else 1.0

    def compute(self) -> Result:
        result = Result()
        rows, time, rows_read = self._events(result)
        days, logged = self._days(time), len(rows_read[0].rows)
        quiet, storm = ~days.is_storm, days.is_storm
        whole, widening = self._scatter(days, quiet | storm)
        _, quiet_widening = self._scatter(days, quiet)
        result.warnings += self._stamp_warnings(time, logged) + self._silence_warnings(time, days.events[quiet].sum())
        rate = self._rate("observed_rate", f"{self._span_days:.6g} days", time.size, self._span_days, widening)
        daily = {"first_day": str(days.dates[0]), "daily_events": days.events.astype(int).tolist()}
        result.estimates += [
            rate,
            self._figure("events", time.size, None, **daily, storm_days=np.flatnonzero(storm).tolist()),
            self._figure("rows_sharing_a_time", logged - time.size),
            *self._by_place(rows),
            self._figure("storm_days", storm.sum()),
        ]
        if whole:
            result.estimates += [
                self._figure("dispersion", whole.index),
                self._figure("poisson_p_value", whole.p_value),
            ]
        if whole and widening > 1:
            text = f"the counts are not Poisson: their variance is {whole.index:.2g} times their mean"
            result.warnings.append(Finding(Code.SCATTER, f"{text}, and the interval is widened for it"))
        parts = [(self.environment, float(days.events[quiet].sum()), float(days.watched[quiet].sum()))]
        if storm.any():
            parts.append(
                (f"{self.environment}-storm", float(days.events[storm].sum()), float(days.watched[storm].sum()))
            )
            dates = listed([str(date) for date in days.dates[storm]], 8)
            text = f"{dates} stand out with {parts[1][1]:.0f} events, which are observations of {parts[1][0]}"
            result.warnings.append(Finding(Code.STORM_DAYS, text))
        rows_read = rows_read if logged <= _MOST_ROWS_TRACED else []
        for row, ((environment, events, length), name) in enumerate(zip(parts, ("quiet", "storm"), strict=False)):
            own = self._rate(f"{name}_rate", f"{length:.6g} days", events, length, quiet_widening if row == 0 else 1.0)
            result.estimates.append(
                replace(own, environment=environment, rows_read=rows_read, output=("observations", row))
            )
        source = f"The log {self.upsets.record.first_name}, from {self.start} to {self.end}"
        result.outputs["observations"] = Output("observations", self._observations(parts), source, is_measured=True)
        return result
