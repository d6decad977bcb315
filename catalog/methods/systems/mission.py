"""The method `mission`."""

import math
import re
from dataclasses import replace
from typing import Annotated, Self

from pydantic import Field, InstanceOf, model_validator

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.wording import listed
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.devices.rates import stored_rates
from sercat.catalog.kinds.measured import spectra
from sercat.catalog.kinds.measured.curves import Curve, curves_of
from sercat.catalog.kinds.measured.spectra import is_companion
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.methods.rates.fold import Fold
from sercat.catalog.methods.rates.irpp import Irpp
from sercat.catalog.methods.systems._board import Board
from sercat.catalog.methods.systems._phases import Phase
from sercat.catalog.runs.judged import Omission, SystemLimits, Waivers
from sercat.catalog.runs.method import Input, Method
from sercat.catalog.runs.options import Depth, OptionalFits
from sercat.catalog.runs.rates import is_aloft
from sercat.catalog.runs.results import Estimate, Result
from sercat.models.errors import InputError
from sercat.models.space.solar_ions import DURATION_HOURS
from sercat.models.space.trapped_protons import ap8_version
from sercat.models.statistics.interval import Interval
from sercat.models.units import HOURS_PER_DAY

_PART = re.compile(r"(.+)=([1-9][0-9]{0,11})(?:x([1-9][0-9]{0,14}))?")
_NO_SOLAR_IONS = Finding(
    Code.NO_SOLAR_IONS, "solar heavy ions are not included, unless a phase names a spectrum of them"
)
_COUNTED_TWICE = Finding(
    Code.COUNTED_TWICE,
    "solar protons come both as a fluence and in a solar case. If the fluence is the mission's, they count twice",
)


def _summed(estimates: list[Estimate], subject: Subject, label: str) -> Estimate:
    """The ends of the intervals are added, which errs on the wide side."""
    intervals = [vars(estimate.interval) for estimate in estimates]
    ends = ([interval[end] for interval in intervals] for end in ("value", "lower", "upper"))
    total = Interval(*(None if None in values else sum(values) for values in ends))
    rows_read = [read for estimate in estimates for read in estimate.rows_read]
    confidence = min(estimate.confidence or 1.0 for estimate in estimates)
    return Estimate(subject, "expected_events", total, "1", confidence, label=label, rows_read=rows_read)


def _at_least_one(expected: Estimate) -> Estimate:
    ends = (mean if mean is None else -math.expm1(-mean) for mean in vars(expected.interval).values())
    return replace(expected, quantity="probability_of_any", interval=Interval(*ends))


class Mission(Method):
    """Expected events over the phases of a mission, and for a board its failures, its availability and a verdict.

    With --parts, each device's beam runs or curves are found in the catalog or the seeds, and rated as `qualify` would,
    in orbit or on the ground. With --fits alone, it counts the events by heavy ions and protons.

    A phase that names a LET spectrum also takes its `-protons` spectrum, unless it names protons itself.
    A worst week, worst day or peak five minutes lasts its own time, unless the phase gives days.
    """

    title = "Mission"
    revisions = ("an effect of the whole device, such as latch-up, was divided among its bits",)
    assumptions = (
        "Heavy ions are rated by irpp and protons by fold, with their assumptions. Parts fail independently.",
        "Solar particles count only in a phase that names a spectrum of them. A fluence holds protons alone.",
        "A part tested under several conditions is taken at its worst. Each effect is added up apart.",
        "In a parts list, derating is the share of upsets and transients that are failures, and every other event is"
        " one. Protection is as in the method of that name, and counts the words that are spoiled. An unpowered part"
        " has no events.",
        "Sums add the ends of the intervals, which errs on the wide side.",
    )
    headline = ("probability_of_destructive_event", "availability", "downtime")
    linked_role = "phase"

    parts: Annotated[InstanceOf[Dataset] | None, Input("parts")] = Field(None, description="A board's parts list.")
    fits: OptionalFits = Field(None, description="Cross-section curves. With --parts, in place of a device's own data.")
    proton_fits: OptionalFits = Field(None, description="Proton curves, if they are not in --fits.")
    phase: tuple[str, ...] = Field(
        min_length=1, description="NAME=DAYS:SPECTRUM[+SPECTRUM], or NAME=SPECTRUM for a solar event. May be repeated."
    )
    part: tuple[str, ...] = Field(
        (), description="DEVICE=COUNT, or DEVICE=COUNTxBITS. May be repeated; by default one of each device."
    )
    depth_um: Depth | None = Field(
        None, description="Sensitive depth; by default the worse of 1 um and the cell's width."
    )
    funnel_um: float = Field(0.0, ge=0, le=1e4, description="Funnel length.")

    rates: Annotated[tuple[InstanceOf[Dataset], ...], Input("rates")] = Field(
        (), description="For --parts: stored estimates, beside those that it finds. May be repeated."
    )
    alpha_flux_per_cm2_h: float | None = Field(None, gt=0, description="For --parts: the alpha flux at every die.")
    thermal_flux_per_cm2_h: float | None = Field(None, gt=0, description="For --parts: the thermal flux at the site.")
    limit: SystemLimits = ()
    waive: Waivers = ()

    @model_validator(mode="after")
    def _take_parts_or_fits(self) -> Self:
        if not (self.parts or self.fits):
            raise ValueError("mission needs --fits, or --parts")
        if self.parts and self.part:
            raise ValueError("give either --parts or --part")
        of_a_board = (self.rates, self.alpha_flux_per_cm2_h, self.thermal_flux_per_cm2_h, self.limit, self.waive)
        if any(of_a_board) and not self.parts:
            raise ValueError("--limit, --waive, --rates and the fluxes need a parts list: give --parts")
        return self

    @model_validator(mode="after")
    def _well_formed(self) -> Self:
        for text in self.part:
            if not _PART.fullmatch(text):
                raise ValueError(
                    f'--part "{text}": write DEVICE=COUNT, or DEVICE=COUNTxBITS, with whole numbers above zero'
                )
        for names in (
            [Phase.parse(text).name for text in self.phase],
            [text.rpartition("=")[0] for text in self.part],
        ):
            if len(set(names)) < len(names):
                raise ValueError("name each phase and each part only once")
        return self

    def linked_names(self) -> dict[str, bool]:
        return {ref: True for text in self.phase for ref in Phase.parse(text).refs}

    def extras_used(self) -> dict[str, str | None]:
        is_protected = self.parts and "protection" in self.parts.table.columns
        return {"aep8": ap8_version()} if is_protected and any(s.record.orbit for s in self.linked.values()) else {}

    def _spectra(self, phase: Phase) -> list[Dataset]:
        found = [self.linked[ref] for ref in phase.refs]
        if len({spectrum.record.sha256 for spectrum in found}) < len(found) or phase.days == 0:
            raise InputError(f"the phase {phase.name} names a spectrum twice, or lasts no time: correct it")
        if not any(spectra.particle_of(s) == "proton" and not spectra.is_fluence(s) for s in found):
            for ions in [s for s in found if spectra.particle_of(s) == "heavy-ion" or is_aloft(s)]:
                found += [s for s in self.linked.values() if is_companion(s.record, ions.record)][:1]
        for spectrum in found:
            if spectra.particle_of(spectrum) not in ("heavy-ion", "proton", "neutron" if self.parts else ""):
                raise InputError(
                    f"the phase {phase.name} names {spectrum.name}, which is not of heavy ions or protons."
                    " Neutrons need --parts"
                )
        return found

    def _with_length(self, phase: Phase, result: Result) -> Phase:
        fluxes = [spectrum for spectrum in self._spectra(phase) if not spectra.is_fluence(spectrum)]
        events = {event for spectrum in fluxes if (event := spectra.solar_event_of(spectrum))}
        if phase.days is None and fluxes and len(events) != 1:
            raise InputError(f"the phase {phase.name} needs its length: write {phase.name}=DAYS:{fluxes[0].name}")
        for event in sorted(events):
            own_days = DURATION_HOURS[event] / HOURS_PER_DAY
            if phase.days is None:
                return replace(phase, days=own_days)
            if phase.days > 1.5 * own_days:
                text = (
                    f"the phase {phase.name} is {phase.days / own_days:.3g} times as long as the {event} that it names"
                )
                result.warnings.append(Finding(Code.LONG_SOLAR_EVENT, text))
        return phase

    def phases(self, result: Result | None = None) -> list[Phase]:
        """With their lengths and their spectra."""
        timed = (self._with_length(Phase.parse(text), result or Result()) for text in self.phase)
        phases = [replace(phase, spectra=tuple(self._spectra(phase))) for phase in timed]
        if self.parts and not any(phase.days for phase in phases):
            raise InputError("a board's failure rate needs time: give a phase with days, as cruise=1826:SPECTRUM")
        return phases

    def _of_board(self, parts: Dataset) -> Result:
        result = Result()
        phases = self.phases(result)
        particles = {phase.name: set(map(spectra.particle_of, phase.spectra)) for phase in phases}
        in_orbit = [name for name, own in particles.items() if "neutron" not in own]
        result.warnings += self._solar_warnings(phases) if in_orbit else []
        omissions = [
            Omission(f"heavy ions in the phase {name}", "their spectrum, or a phase with a solar case")
            for name in in_orbit
            if "heavy-ion" not in particles[name]
        ]
        rates = [rate for dataset in self.rates for rate in stored_rates(dataset)]
        return Board(parts, rates, phases).add_to(result, omissions)

    def _solar_warnings(self, phases: list[Phase]) -> list[Finding]:
        named = [spectrum for phase in phases for spectrum in self._spectra(phase)]
        solar = {spectra.particle_of(spectrum) for spectrum in named if spectra.solar_event_of(spectrum)}
        warnings = [] if "heavy-ion" in solar else [_NO_SOLAR_IONS]
        return warnings + ([_COUNTED_TWICE] if "proton" in solar and any(map(spectra.is_fluence, named)) else [])

    def _curves(self, device: str) -> list[Curve]:
        return [
            c for fits in (self.fits, self.proton_fits) if fits for c in curves_of(fits) if c.subject.device == device
        ]

    def _methods(self, fits: Dataset, device: str, spectrum: Dataset) -> list[Method]:
        inputs = {"fits": fits, "spectrum": spectrum, "device": device}
        if spectra.particle_of(spectrum) == "proton":
            return [Fold.configured(inputs)]
        boxes: list[dict[str, object]] = [{"depth_um": self.depth_um, "own_box": False}]
        if self.depth_um is None:  # both depths that `qualify` tries, unless the box was calibrated
            boxes = [{}, {"depth_at_most_width": not any(curve.cell("box_depth_um") for curve in self._curves(device))}]
        return [Irpp.configured({**inputs, **box, "funnel_um": self.funnel_um}) for box in boxes]

    def _rates(self, device: str, spectrum: Dataset) -> dict[str, Estimate]:
        """By effect: of all test conditions and boxes, the rate whose interval reaches highest."""
        suited = {
            c.dataset.record.uid: c.dataset
            for c in self._curves(device)
            if c.subject.particle == spectra.particle_of(spectrum)
        }
        methods = (method for fits in suited.values() for method in self._methods(fits, device, spectrum))
        rates = [rate for method in methods for rate in method.compute().estimates if rate.mechanism]
        rates.sort(key=lambda rate: rate.interval.upper or rate.interval.value or 0.0)
        return {rate.subject.effect or "SEU": rate for rate in rates}

    def _bits(self, rate: Estimate, count: int, stated: int | None) -> int:
        if "bit" not in rate.unit:
            return 1
        device = str(rate.subject.device)
        tested = {curve.bits for curve in self._curves(device) if curve.per_bit}
        if not stated and (len(tested) > 1 or not rate.bits):
            problem = "were tested with different bits" if len(tested) > 1 else "are per bit, and each gives no bits"
            raise InputError(f'the curves of {device} {problem}: write --part "{device}={count}xBITS"')
        return stated or rate.bits or 1

    def _parts(self) -> dict[str, tuple[int, int | None]]:
        known = list(
            dict.fromkeys(str(c.subject.device) for f in (self.fits, self.proton_fits) if f for c in curves_of(f))
        )
        listed_parts = (part for text in self.part if (part := _PART.fullmatch(text)))
        parts = {part[1].strip(): (int(part[2]), int(part[3]) if part[3] else None) for part in listed_parts}
        for device in parts.keys() - set(known):
            raise InputError(f'--part: there is no curve for "{device}". There are {listed(known)}')
        return parts or dict.fromkeys(known, (1, None))

    def _phase_estimates(self, phase: Phase, result: Result) -> list[Estimate]:
        events, found = [], self._spectra(phase)
        for particle in sorted({"heavy-ion", "proton"} - {spectra.particle_of(s) for s in found}):
            result.warnings.append(
                Finding(
                    Code.PHASE_LACKS_SPECTRUM,
                    f"the phase {phase.name} has no {particle} spectrum, so those events are not counted",
                )
            )
        for device, (count, stated_bits) in self._parts().items():
            for spectrum in found:
                rates = self._rates(device, spectrum)
                for effect in sorted({curve.subject.effect or "SEU" for curve in self._curves(device)} - rates.keys()):
                    particle = spectra.particle_of(spectrum)
                    result.warnings.append(
                        Finding(
                            Code.PART_LACKS_CURVE,
                            f"{device} has no {particle} curve for {effect}, so those events are not counted",
                        )
                    )
                for effect, rate in rates.items():
                    bits = self._bits(rate, count, stated_bits)
                    basis = [
                        f"{count:,} x {bits:,} bits" if "bit" in rate.unit else f"{count:,} x the device",
                        rate.label,
                    ]
                    flown = replace(
                        rate,
                        subject=replace(rate.subject, effect=effect),
                        interval=rate.interval.scaled(count * bits),
                        label=f"{phase.name}: {', '.join(filter(None, basis))}",
                        bits=None,
                        details={
                            **rate.details,
                            "phase": phase.name,
                            "days": phase.days,
                            "parts": count,
                            "bits_in_each": bits,
                        },
                    )
                    if not spectra.is_fluence(spectrum):
                        result.estimates.append(replace(flown, quantity="rate_of_all_parts", unit="1/day"))
                        flown = replace(flown, interval=flown.interval.scaled(phase.days or 0.0))
                    events.append(replace(flown, quantity="expected_events", unit="1"))
        result.estimates += events
        return events

    def compute(self) -> Result:
        if self.parts:
            return self._of_board(self.parts)
        result = Result(warnings=self._solar_warnings([Phase.parse(text) for text in self.phase]))
        phases = self.phases(result)
        events = [estimate for phase in phases for estimate in self._phase_estimates(phase, result)]
        if not events:
            raise InputError("no curve suits the spectra of these phases: the particles must match")
        totals = []
        for effect in dict.fromkeys(estimate.subject.effect for estimate in events):
            own = [estimate for estimate in events if estimate.subject.effect == effect]
            whole = _summed(own, Subject(effect=effect), "whole mission")
            totals += [whole, _at_least_one(whole)]
            for phase in phases:
                if some := [estimate for estimate in own if estimate.details["phase"] == phase.name]:
                    totals.append(_summed(some, Subject(effect=effect), phase.name))
            for device in dict.fromkeys(estimate.subject.device for estimate in own):
                part = _summed(
                    [e for e in own if e.subject.device == device], Subject(device, effect=effect), "whole mission"
                )
                totals += [part, _at_least_one(part)]
        result.estimates = totals + result.estimates
        return result
