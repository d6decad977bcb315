"""A source's rate, from its failures and its emission or a site's spectrum."""

import numpy as np

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.devices.strike_histories import Strikes
from sercat.catalog.kinds.measured import spectra
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.methods.collection._budget import Contribution
from sercat.catalog.methods.collection._wiring import number_in
from sercat.catalog.runs.results import Estimate, Result
from sercat.models.collection.rates import Tally, cosmic_tally, flux_share_outside
from sercat.models.errors import InputError, require_range
from sercat.models.statistics.interval import Interval
from sercat.models.units import HOURS_PER_DAY, SECONDS_PER_DAY

Tallies = dict[float | None, Tally]  # by energy, as the histories are

_NOTABLE_SHARE = 0.1
_THERMAL_MEV = 3e-8


def on_chip(strikes: Strikes, tally: Tally, stated: str | None) -> Contribution | None:
    own = strikes.cell("emission_per_cm2_h")
    if not (stated or own):
        return None
    emission = number_in("--emission", stated) if stated else own
    require_range("--emission", emission, 1e-12, 1e15)
    trials_per_cm2_h = strikes.cell("trials_per_cm2_h") * emission / own if own else emission
    rate = tally.scaled(trials_per_cm2_h * strikes.cell_area_cm2 * HOURS_PER_DAY)
    history = strikes.histories[None]
    return Contribution(
        strikes.source,
        "alpha",
        rate,
        emission,
        {"strikes_per_cm2_h": trials_per_cm2_h * history.events / history.trials},
    )


def cosmic(strikes: Strikes, tallies: Tallies, spectrum: Dataset | None, result: Result) -> Contribution | None:
    """Adds to the result what the simulated energies leave out."""
    if not spectrum or spectra.particle_of(spectrum) != strikes.source:
        return None
    site, energy_MeV = spectra.energy_spectrum(spectrum), np.array(list(tallies), float)
    low, high = energy_MeV[[0, -1]].tolist()
    if spectra.is_fluence(spectrum) or not site.flux_per_cm2_s(low, high):
        raise InputError(
            f"{spectrum.name} has no flux in the {low:g} to {high:g} MeV of {strikes.dataset.name}:"
            " give a site's spectrum, and collect at two or more energies within it"
        )
    sigmas = [tally.scaled(strikes.cell_area_cm2 * SECONDS_PER_DAY) for tally in tallies.values()]
    rate, span = cosmic_tally(energy_MeV, sigmas, site), f"{low:g} to {high:g} MeV"
    shares = {above: flux_share_outside(site, low, high, above) for above in (10, 1)}
    subject = Subject(particle=strikes.source)
    result.estimates += [
        Estimate(subject, "flux_share_outside", Interval(share), "1", label=f"{span}, of the flux above {above} MeV")
        for above, share in shares.items()
    ]
    at_low, at_high, whole = (tally.interval(0.95).upper or 0.0 for tally in (sigmas[0], sigmas[-1], rate))
    left_out = at_low * site.flux_per_cm2_s(min(1, low), low) + at_high * site.flux_per_cm2_s(high)
    missing = [f"{strikes.source}s outside {span}"] if max(left_out / whole, shares[10]) > _NOTABLE_SHARE else []
    if missing:
        result.warnings.append(
            Finding(
                Code.ENERGIES_LEFT_OUT,
                f"the cosmic rate is that of {span}, which leaves out {shares[10]:.0%} of the flux above 10 MeV. At the"
                f" upper limits of its ends, the flux outside could add {left_out / whole:.0%}: collect at more"
                " energies",
            )
        )
    has_thermal = low <= _THERMAL_MEV and site.flux_per_cm2_s(0, _THERMAL_MEV) > 0
    if strikes.source == "neutron" and strikes.cell("has_boron") == "yes" and not has_thermal:
        missing.append("thermal neutrons")
        result.warnings.append(
            Finding(
                Code.THERMAL_LEFT_OUT,
                "a layer holds boron-10, whose capture of thermal neutrons can outweigh all else. Collect at 2.53e-8"
                " MeV, and rate that with --beam-flux-per-cm2-s; or give energies and a spectrum that reach so low",
            )
        )
    result.warnings += spectrum.caveats()
    return Contribution(
        strikes.source,
        strikes.source,
        rate,
        details={"low_MeV": low, "high_MeV": high, "flux_share_outside": shares[10]},
        missing=missing,
    )
