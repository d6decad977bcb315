"""The method `semm-rate`."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field, InstanceOf

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.hashing import digest
from sercat.catalog.common.rate_limit import Limit
from sercat.catalog.common.wording import listed
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.devices import circuit_schema, structure_rows
from sercat.catalog.kinds.devices.strike_histories import Strikes, strikes_of
from sercat.catalog.kinds.measured import spectra
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.kinds.table import Table
from sercat.catalog.methods.collection._budget import Budget
from sercat.catalog.methods.collection._contributions import Tallies, cosmic, on_chip
from sercat.catalog.methods.collection._failure_curves import (
    ANY_FAILURE,
    curve_table,
    least_valid_fC,
    probability,
    strikes_response,
)
from sercat.catalog.methods.collection._wiring import Wiring, named_values, terminal_keys, wiring_of
from sercat.catalog.runs.method import Input, Method
from sercat.catalog.runs.options import Confidence
from sercat.catalog.runs.results import Estimate, Output, Result
from sercat.models.collection.rates import failure_tally
from sercat.models.errors import InputError
from sercat.models.statistics.interval import Interval
from sercat.models.units import PER_BIT_DAY, SECONDS_PER_DAY

_SHOWN_FC = (1, 2, 5, 10, 20, 50, 100, 200, 500)
_ENOUGH_PACKETS = 25  # in a critical charge


class SemmRate(Method):
    """Failure probabilities and rates from stored strikes, for one set of circuit assumptions (Murley and Srinivasan).

    A cell fails if its terminals' charges, each times its weight and over its critical charge, add up to over 1.
    It yields the curve against critical charge, and for nucleons a response. Without a critical charge it gives only
    those, and a few points of the curve. Exits 1 if the upper end of the rate's interval is over --limit.
    """

    title = "SEMM failure rates"
    assumptions = (
        "A failure probability is for an alpha that reaches the silicon, or for a nucleon that crosses the chip. An"
        " event counts once, however many cells fail.",
        "Between simulated energies the probability is a power law, or a straight line next to a zero. Nucleons outside"
        " them are left out, and all are taken at normal incidence.",
        "Decay chains are in equilibrium. An emission is what a detector counts over a thick sample.",
        "With a tolerance, values are means over chips. Intervals hold the error of sampling, not that of the model,"
        " the structure or the emissions.",
    )
    headline = ("rate", "device_rate")
    scope = "The intervals hold only the error of sampling."
    yields = ("response", "curve")
    tolerance = 1e-6

    strikes: Annotated[tuple[InstanceOf[Dataset], ...], Input("strikes")] = Field(
        min_length=1, description="One for each source. May be repeated."
    )
    circuit: Annotated[InstanceOf[Dataset] | None, Input("circuit")] = Field(
        None, description="Circuit assumptions in TOML. Options override them."
    )
    qcrit_fC: circuit_schema.Charge | None = Field(None, description="The critical charge of every terminal.")
    terminal_qcrit_fC: tuple[str, ...] = Field(
        (), description="TERMINAL=FC, or against decay time TERMINAL=NS:FC,NS:FC. May be repeated."
    )
    weight: tuple[str, ...] = Field((), description="TERMINAL=WEIGHT, in place of the structure's. May be repeated.")
    tolerance_percent: circuit_schema.Tolerance | None = Field(
        None, description="Standard deviation of the critical charges."
    )
    failures: circuit_schema.Failures | None = Field(
        None, description="The least number of failing cells; 1 by default."
    )
    window_ns: circuit_schema.Window | None = Field(
        None, description="Only the charge that has arrived by then counts."
    )
    emission: tuple[str, ...] = Field(
        (),
        description="SOURCE=ALPHAS per cm2 and hour, in place of the structure's. A film needs one. May be repeated.",
    )
    spectrum: Annotated[InstanceOf[Dataset] | None, Input("spectrum")] = Field(
        None, description="The site, for the cosmic rate."
    )
    beam_flux_per_cm2_s: float | None = Field(None, gt=0, le=1e20, description="Of an accelerator, at each energy.")
    bits: int | None = Field(None, ge=1, le=10**15, description="Of the chip; by default the structure's.")
    limit: str | None = Field(None, description='On the sum, with its unit, such as "1000 FIT" or "500 FIT/Mbit".')
    device: str | None = Field(None, description="The device that the rates are of, for comparisons.")
    environment: str | None = Field(None, description="The label that the rates get; by default the spectrum's.")
    confidence: Confidence = 0.95

    def name_stem(self) -> tuple[str, set[str]]:
        first, *others = (dataset.record.first_name for dataset in self.inputs().values())
        return f"{first}-semm-{digest('names', others)[:6]}" if others else f"{first}-semm", set()

    def _sources(self) -> list[Strikes]:
        sources = [strikes_of(dataset) for dataset in self.strikes]
        if len({strikes.source for strikes in sources}) < len(sources):
            raise InputError("--strikes gives one source twice, and it would be counted twice: leave one out")
        if len({(s.cell("structure_sha256"), s.cell("funnels"), *s.weights) for s in sources}) > 1:
            raise InputError("the --strikes are of different structures, or differ in --funnel: rate them apart")
        return sources

    def _wiring(self, sources: list[Strikes]) -> Wiring:
        names, file = list(sources[0].weights), circuit_schema.Circuit.model_validate({})
        if self.circuit:
            file = structure_rows.model_of(circuit_schema.Circuit, self.circuit.table, self.circuit.name)
        for_all = self.model_dump(include={"qcrit_fC", "tolerance_percent", "failures", "window_ns"}, exclude_none=True)
        by_name = terminal_keys(
            named_values("--weight", self.weight, names),
            named_values("--terminal-qcrit-fc", self.terminal_qcrit_fC, names),
        )
        return wiring_of(sources[0].weights, file, for_all, by_name)

    def _fineness_warnings(self, strikes: Strikes, wiring: Wiring) -> list[Finding]:
        """Three standard deviations down a tolerance must still lie above the cells that were not listed."""
        qcrit_fC, tolerance = wiring.qcrit_fC or 0.0, max(terminal.tolerance for terminal in wiring.circuit.terminals)
        if qcrit_fC * max(1 - 3 * tolerance, 0.05) < least_valid_fC(strikes, wiring):
            raise InputError(
                f"{strikes.dataset.name} lists no cell with under {strikes.cell('least_charge_fC'):g} fC, and such"
                " cells could fail here: run semm-collect with a lower --least-charge-fc and --packet-fc"
            )
        finest_fC = qcrit_fC / wiring.highest_gain / _ENOUGH_PACKETS
        advice = f"their noise raises the rate: run semm-collect with --packet-fc {finest_fC:.1g} or less"
        return (
            [Finding(Code.LARGE_PACKETS, f"the packets are large for {qcrit_fC:g} fC, and {advice}")]
            if strikes.cell("packet_fC") > finest_fC
            else []
        )

    def _probabilities(self, strikes: Strikes, tallies: Tallies, wiring: Wiring) -> Iterator[Estimate]:
        for energy_MeV, tally in tallies.items():
            history = strikes.histories[energy_MeV]
            struck = tally.scaled(1.0 if strikes.is_beam else history.trials / max(history.events, 1))
            base = Estimate(
                Subject(self.device, strikes.cell("particle")),
                "failure_probability",
                probability(strikes, history, tally, self.confidence),
                "1",
                self.confidence,
                label=f"{strikes.label(energy_MeV)}, {wiring.label}",
                energy_MeV=energy_MeV,
                details={"source": strikes.source, "qcrit_fC": wiring.qcrit_fC, "failures": wiring.circuit.failures},
            )
            if tally.by_chip.size > 1:
                yield replace(base, details={**base.details, "nominal": struck.nominal, "spread": struck.spread})
                yield replace(base, quantity="failure_probability_spread", interval=Interval(struck.spread))
            else:
                yield base
            if strikes.is_beam and self.beam_flux_per_cm2_s:
                rate = base.interval.scaled(strikes.cell_area_cm2 * self.beam_flux_per_cm2_s * SECONDS_PER_DAY)
                yield replace(base, quantity="beam_rate", interval=rate, unit=PER_BIT_DAY)
                if bits := self.bits or strikes.cell("bits"):
                    yield replace(
                        base, quantity="beam_device_rate", interval=rate.scaled(bits / SECONDS_PER_DAY), unit="1/s"
                    )

    def _points_of(self, curve: Table) -> Iterator[Estimate]:
        for row in np.flatnonzero(np.isin(curve.numbers("qcrit_fC"), _SHOWN_FC)).tolist():
            cell = {name: curve.cell(name, row) for name in ("source", "energy_MeV", "qcrit_fC", "failures")}
            energy_MeV, (value, *ends) = (
                cell.pop("energy_MeV"),
                (curve.cell(n, row) for n in ("probability", "lower", "upper")),
            )
            label = f"{cell['source']}, {f'{energy_MeV:g} MeV, ' if energy_MeV else ''}{cell['qcrit_fC']:g} fC"
            subject = Subject(self.device, cell["source"] if energy_MeV else "alpha")
            yield Estimate(
                subject,
                "failure_probability",
                Interval(value or None, *ends),
                "1",
                self.confidence,
                label=label,
                energy_MeV=energy_MeV,
                details=cell,
            )

    def _budget(self, sources: list[Strikes], wiring: Wiring, result: Result) -> Budget:
        emissions, parts = named_values("--emission", self.emission, [s.source for s in sources if not s.is_beam]), []
        for strikes in sources:
            result.warnings += self._fineness_warnings(strikes, wiring)
            tallies = {energy: failure_tally(history, wiring.circuit) for energy, history in strikes.histories.items()}
            result.estimates += self._probabilities(strikes, tallies, wiring)
            if strikes.is_beam:
                part = cosmic(strikes, tallies, self.spectrum, result)
            else:
                part = on_chip(strikes, tallies[None], emissions.get(strikes.source))
            if part:
                parts.append(part)
            elif not self.beam_flux_per_cm2_s or not strikes.is_beam:
                option = (
                    "--spectrum, or --beam-flux-per-cm2-s" if strikes.is_beam else f"--emission {strikes.source}=ALPHAS"
                )
                result.warnings.append(
                    Finding(Code.SOURCE_WITHOUT_RATE, f"{strikes.source} has a probability but no rate: give {option}")
                )
        if self.spectrum and all(part.particle == "alpha" for part in parts):
            raise InputError(f"--spectrum is of {spectra.particle_of(self.spectrum)}s, and none of the --strikes is")
        if self.beam_flux_per_cm2_s and not any(strikes.is_beam for strikes in sources):
            raise InputError("--beam-flux-per-cm2-s is for strikes of nucleons: for alphas give --emission")
        rated = {part.source for part in parts}
        needed = [*sources[0].all_sources, *(s.source for s in sources)]
        if "proton" not in rated:
            needed.append("neutron")
        missing = [name for name in dict.fromkeys(needed) if name not in rated]
        if not sources[0].all_sources and all(part.particle != "alpha" for part in parts):
            missing.append("alpha")
        missing += [name for part in parts for name in part.missing]
        environment = self.environment or (self.spectrum and self.spectrum.record.environment) or "on-chip"
        own_bits = int(sources[0].cell("bits") or 0)
        if self.bits and sources[0].all_sources and self.bits > own_bits:
            result.warnings.append(
                Finding(
                    Code.BITS_BEYOND_STRUCTURE,
                    f"--bits is over the structure's {own_bits:,}: the chip's rate takes its alpha sources to grow with"
                    " it",
                )
            )
        bits = self.bits or own_bits or None
        return Budget(parts, missing, self.device, environment, wiring.label, bits, self.confidence)

    def compute(self) -> Result:
        limit, sources = None if self.limit is None else Limit.parse(self.limit), self._sources()
        wiring, result = self._wiring(sources), Result(warnings=[text for s in sources for text in s.caveats])
        if self.circuit and "assumed" in self.circuit.table.text("key").tolist():
            result.warnings.append(
                Finding(Code.ASSUMED_CIRCUIT, f"the circuit {self.circuit.name} holds assumed values")
            )
        curve, made = (
            curve_table(sources, wiring, self.confidence),
            f"From {listed([s.dataset.name for s in sources])}",
        )
        for beam in sorted((strikes for strikes in sources if strikes.is_beam), key=lambda s: s.source)[:1]:
            result.outputs["response"] = Output("response", strikes_response(beam, wiring), made)
            if wiring.circuit.failures > 1:
                result.warnings.append(ANY_FAILURE)
        result.outputs["curve"] = Output("curve", curve, made)
        if wiring.qcrit_fC is None:
            if limit or self.spectrum or self.beam_flux_per_cm2_s or self.emission:
                raise InputError("a rate needs a critical charge: give --qcrit-fc, or a --circuit")
            result.estimates += self._points_of(curve)
            return result
        budget = self._budget(sources, wiring, result)
        if limit and not budget.parts:
            raise InputError("--limit needs a rate: give --spectrum for nucleons, or --emission for a film")
        if budget.parts:
            judged = list(budget.judged(limit)) if limit else []
            total, *others = [*budget.rates(), *judged, *result.estimates]
            warnings = list(dict.fromkeys([*result.warnings, *budget.warnings]))
            return Result([replace(total, warnings=warnings), *others], result.outputs)
        return result
