"""The method `fold`."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds.measured.beam_runs import BeamRuns, beam_run_groups
from sercat.catalog.kinds.measured.beams import beam_label, fast_runs
from sercat.catalog.kinds.measured.curves import Curve, curves_of
from sercat.catalog.kinds.measured.spectra import energy_shape, energy_spectrum, particle_of
from sercat.catalog.methods.rates._curve_rates import curve_rate
from sercat.catalog.methods.rates._nucleons import single_beam_rate
from sercat.catalog.runs.method import BEAM_ROLE, Method
from sercat.catalog.runs.options import (
    AssumedBits,
    Confidence,
    Device,
    FluenceError,
    OptionalCounts,
    OptionalFits,
    ProtonsAsNeutrons,
    Spectrum,
)
from sercat.catalog.runs.rates import in_environment, is_aloft, with_flipped_bits
from sercat.catalog.runs.reach import ENOUGH, nucleon_reach_MeV
from sercat.catalog.runs.results import Estimate, Result
from sercat.catalog.runs.selection import of_particles
from sercat.catalog.runs.stand_ins import NEUTRONS_STAND_IN, STAND_IN, STAND_IN_MEV, particles_for
from sercat.catalog.store.views import EstimateView
from sercat.models.arrays import Floats
from sercat.models.errors import InputError
from sercat.models.ground import beams, fold
from sercat.models.spectra import EnergySpectrum
from sercat.models.statistics.curve import AnyCrossSection
from sercat.models.statistics.interval import Interval
from sercat.models.statistics.tabulated import Tabulated

_UNLIKE_BEAM_RANK, _FROM_IONS_RANK = 99, 100

_FAST_MEV = 10.0  # the customary lower limit of an atmospheric flux


def _extremes(
    curve: AnyCrossSection, region: Floats, site: EnergySpectrum, low_MeV: float, high_MeV: float
) -> tuple[float, float]:
    if not isinstance(curve, Tabulated):
        return fold.fold_rate_range_per_day(region, site, low_MeV, high_MeV, type(curve))
    bounds = (replace(curve, values_cm2=tuple(values)) for values in region.tolist())
    least, greatest = (fold.fold_rate_per_day(bound, site, low_MeV, high_MeV) for bound in bounds)
    return least, greatest


class Fold(Method):
    """A neutron or proton cross section integrated over an energy spectrum.

    With --fits, each Weibull or Bendel curve, or table from protons-from-ions, is integrated, and each energy band's
    share is given. With --counts, the cross section in an atmospheric-like beam is multiplied by the site's flux over
    the energies that the run's fluence counts.
    A fluence of solar protons gives a number of events, in place of a rate. Neutron data stand in for the protons of
    the atmosphere, marked.
    """

    title = "Fold with the spectrum"
    revisions = (
        "runs under different patterns, modes, ECC or clocks were pooled, and wandering readings parted them",
        "an effect of the whole device, such as latch-up, was divided among its bits, and how far the test reached "
        "was not recorded",
    )
    assumptions = (
        "The response does not depend on direction, and the spectrum is that at the device.",
        "A curve is integrated between the stated energies, and stays at its fitted form beyond the tested ones.",
        "A run in a broad beam stands for the site as far as the two spectra have one shape.",
    )
    linked_role = BEAM_ROLE
    rank = 1

    fits: OptionalFits = Field(None, description="Cross-section curves.")
    counts: OptionalCounts = Field(None, description="Runs in an atmospheric-like beam, in place of --fits.")
    spectrum: Spectrum
    device: Device = None
    protons_as_neutrons: ProtonsAsNeutrons = False
    min_energy_MeV: float = Field(fold.LOWEST_ENERGY_MEV, ge=0, description="Lower limit of a curve's integral.")
    max_energy_MeV: float | None = Field(None, gt=0, description="Upper limit; by default the spectrum's end.")
    bits: AssumedBits = None
    fluence_error_percent: FluenceError = None
    confidence: Confidence = 0.95

    @model_validator(mode="after")
    def _take_fits_or_counts(self) -> Self:
        if (self.fits is None) == (self.counts is None):
            raise ValueError("fold needs either --fits or --counts")
        if self.fits and (self.fluence_error_percent is not None or self.confidence != 0.95 or self.bits):
            raise ValueError(
                "a fit brings its own interval: give --confidence, --fluence-error-percent and --bits to the fit"
            )
        if self.counts and (self.min_energy_MeV != fold.LOWEST_ENERGY_MEV or self.max_energy_MeV):
            raise ValueError("with --counts the energies are those of the run's fluence: leave out the energy limits")
        return self

    @classmethod
    def verdict_rank(cls, estimate: EstimateView) -> int | None:
        """Weibull, Bendel, then one run. After every other method come a beam unlike the site, and heavy ions."""
        if estimate.facts.from_ions:
            return _FROM_IONS_RANK
        if estimate.facts.shape_distance > beams.ALIKE_DISTANCE:
            return _UNLIKE_BEAM_RANK
        return (super().verdict_rank(estimate) or 0) + {"Weibull": 0, "Bendel": 1, None: 2}[estimate.facts.curve]

    @property
    def _stand_in_label(self) -> str:
        return "protons as neutrons" if particle_of(self.spectrum) == "neutron" else "neutrons as protons"

    def _curve_estimates(self, curve: Curve, site: EnergySpectrum) -> Iterator[Estimate]:
        low = max(self.min_energy_MeV, site.range_MeV[0])
        high = min(self.max_energy_MeV or np.inf, site.range_MeV[1])
        if low >= high:
            raise InputError(f"{self.spectrum.name} has no flux between --min-energy-mev and --max-energy-mev")
        rate = fold.fold_rate_per_day(curve.function, site, low, high)

        def share_below(energy_MeV: float) -> float:
            return fold.fold_rate_per_day(curve.function, site, low, min(energy_MeV, high)) / rate if rate else 0.0

        warnings, stands_in = [], curve.subject.particle != particle_of(self.spectrum)
        if stands_in and curve.subject.particle == "neutron":
            warnings.append(NEUTRONS_STAND_IN)
        elif stands_in:
            if (curve.cell("highest_tested") or np.inf) < STAND_IN_MEV:
                raise InputError("the proton data end below 50 MeV, where they cannot stand in for neutrons")
            share = share_below(STAND_IN_MEV)
            warnings.append(
                Finding(Code.STAND_IN, f"{STAND_IN}: {share:.0%} of this rate comes from below, and is likely too low")
            )
        if curve.function.onset < 0:
            warnings.append(
                Finding(
                    Code.NEGATIVE_ONSET,
                    f"the onset is negative, so the rate depends on the limits of the integral: {low:g} to {high:g}"
                    " MeV",
                )
            )
        elif curve.function.onset < low and low > max(self.min_energy_MeV, 1.0):
            warnings.append(
                Finding(
                    Code.SPECTRUM_STARTS_LATE,
                    f"the spectrum starts at {low:g} MeV, above the onset: the rate leaves out slower particles",
                )
            )
        if (share := share_below(curve.cell("lowest_tested") or 0.0)) > 0.1:
            warnings.append(
                Finding(Code.BELOW_TESTED, f"{share:.0%} of the rate comes from below the lowest tested energy")
            )
        highest_MeV = curve.cell("highest_tested") or np.inf
        if highest_MeV < ENOUGH["proton"] and (share := 1 - share_below(highest_MeV)) > 0.5 and rate:
            warnings.append(
                Finding(
                    Code.ABOVE_TESTED,
                    f"{share:.0%} of the rate comes from above the highest tested energy, {highest_MeV:g} MeV",
                )
            )
        if rate == 0:
            warnings.append(
                Finding(
                    Code.ONSET_NOT_REACHED,
                    f"the spectrum ends at {high:g} MeV, or has no flux above the onset:"
                    " the rate is zero only for that reason",
                )
            )
        label = f"from heavy ions, depth {curve.cell('box_depth_um'):.3g} um" if curve.is_from_ions else None
        estimate = curve_rate(
            curve,
            rate,
            lambda region: _extremes(curve.function, region, site, low, high),
            warnings,
            subject=replace(curve.subject, particle=particle_of(self.spectrum)),
            label=self._stand_in_label if stands_in else label,
            details={
                "low_MeV": low,
                "high_MeV": high,
                "stand_in": stands_in or None,
                "from_ions": curve.is_from_ions or None,
            },
        )
        estimate, flipped = in_environment(estimate, self.spectrum, curve.cell("highest_tested")), curve.of_flipped_bits
        flips_per_event = fold.fold_rate_per_day(flipped, site, low, high) / rate if flipped and rate else None
        yield from with_flipped_bits(estimate, flips_per_event)
        for band in fold.band_shares(curve.function, site, low, high):
            yield Estimate(
                estimate.subject,
                "band_share",
                Interval(band.share),
                "1",
                environment=estimate.environment,
                label=f"{band.low_MeV:g}-{band.high_MeV:g} MeV",
                details={"low_MeV": band.low_MeV, "high_MeV": band.high_MeV},
                rows_read=estimate.rows_read,
            )

    def _beam_estimate(self, runs: BeamRuns, reach_MeV: float, site: EnergySpectrum) -> list[Estimate]:
        warnings, gap = [], None
        if runs.subject.particle != particle_of(self.spectrum):
            low, high, label = _FAST_MEV, np.inf, self._stand_in_label
            tested, rated = runs.subject.particle, particle_of(self.spectrum)
            text = f"the {tested}s' cross section is assumed for every {rated} above 10 MeV, and none below"
            warnings.append(Finding(Code.STAND_IN_LEVEL, text))
        else:
            (low, high), label = runs.counted_range_MeV, beam_label(runs)
            if label not in self.linked:
                warnings.append(
                    Finding(
                        Code.BEAM_UNKNOWN,
                        f'there is no spectrum "{label}", so the beam is taken on trust to be like the site',
                    )
                )
            elif (gap := beams.shape_distance(energy_shape(self.linked[label]), site, low)) > beams.ALIKE_DISTANCE:
                warnings.append(
                    Finding(
                        Code.BEAM_UNLIKE_SITE,
                        f"the beam {label} is not like the site's spectrum (their cumulative shares differ by up to"
                        f" {gap:.0%}), so this rate may be far off. Use one-shot, step or a fit",
                    )
                )
            if site.range_MeV[0] > max(low, fold.LOWEST_ENERGY_MEV):
                raise InputError(
                    f"the fluence counts energies from {low:g} MeV,"
                    f" but {self.spectrum.name} starts at {site.range_MeV[0]:g} MeV"
                )
        flux = site.flux_per_cm2_s(low, high)
        details = {
            "low_MeV": low,
            "high_MeV": min(high, site.range_MeV[1]),
            "flux_per_cm2_s": flux,
            "shape_distance": gap,
        }
        return single_beam_rate(
            runs, self.spectrum, flux, reach_MeV, self.confidence, warnings, label=label, details=details
        )

    def _beam_estimates(self, group: BeamRuns, site: EnergySpectrum) -> list[Estimate]:
        runs, reach_MeV = fast_runs(group), nucleon_reach_MeV(group, self.linked, self.spectrum)
        if (runs.subject.particle, particle_of(self.spectrum)) == ("neutron", "proton"):
            fast = (runs.x >= STAND_IN_MEV) | (runs.is_broad & (runs.column("fluence_above_MeV") >= _FAST_MEV))
            if not fast.any():
                raise InputError("to stand in for protons, neutrons need 50 MeV, or a fluence counted above 10 MeV")
            return self._beam_estimate(runs.keep(fast, "too slow to stand in for protons"), reach_MeV, site)
        if runs.subject.particle != particle_of(self.spectrum):
            fast = np.fmax(runs.x, runs.column("fluence_above_MeV")) >= STAND_IN_MEV
            if not fast.any():
                raise InputError("no proton run is at 50 MeV or above, so none can stand in for neutrons")
            return self._beam_estimate(
                runs.keep(fast, "protons below 50 MeV do not stand in for neutrons"), reach_MeV, site
            )
        if not runs.is_broad.any():
            raise InputError("no run is in a broad beam. For single energies use weibull-fit and --fits, or step")
        broad = runs.keep(runs.is_broad, "a single energy, not a broad beam")
        return [estimate for beam in broad.by_beam() for estimate in self._beam_estimate(beam, reach_MeV, site)]

    def compute(self) -> Result:
        site, result = energy_spectrum(self.spectrum), Result()
        particles = particles_for(self.spectrum, self.protons_as_neutrons)
        if is_aloft(self.spectrum):
            particles.add("neutron")
        if self.counts is None:
            assert self.fits is not None
            curves = [  # an estimate from ions is of either nucleon
                replace(c, subject=replace(c.subject, particle=particle_of(self.spectrum))) if c.is_from_ions else c
                for c in curves_of(self.fits, self.device)
            ]
            curves = of_particles(curves, particles, self.spectrum, result)
            return result.add_each_ahead(
                curves, lambda curve: self._curve_estimates(curve, site), self.inputs().values()
            )
        groups = beam_run_groups(self.counts, self.device, self.fluence_error_percent, self.bits)
        groups = of_particles(groups, particles, self.spectrum, result)
        return result.add_each(groups, lambda group: self._beam_estimates(group, site))
