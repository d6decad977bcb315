"""The beam tests that would close a gap."""

import math

from sercat.catalog.kinds.effects import DESTRUCTIVE, LATCH_UP
from sercat.catalog.kinds.mechanisms import LOW_ENERGY_PROTON
from sercat.catalog.methods.fits.let_threshold import USUAL_FLUENCE_PER_CM2
from sercat.catalog.qualification.verdict import Gap
from sercat.catalog.runs.reach import ENOUGH

_ZERO_EVENTS_LIMIT = 3.69  # the upper end of the 95% Poisson interval on no events
_THERMAL_TEST = "a thermal flux, if there is none yet (--thermal-flux-per-cm2-h or --model sato), and thermal neutrons"
# The customary energy in MeV and fluence in 1/cm2, and what else the test needs.
_USUAL = {
    "proton": ("proton", 200.0, 1e11, "protons at 200 MeV"),
    LOW_ENERGY_PROTON: ("proton", 1.0, 1e10, "protons at three or more energies from 0.5 to 3 MeV at the die"),
    "neutron": ("neutron", 200.0, 1e10, "an atmospheric-like neutron beam, or neutrons at 200 MeV"),
    "thermal-neutron": ("neutron", 2.5e-8, 1e10, _THERMAL_TEST),
    "alpha": ("alpha", 5.4, 1e7, "--alpha-flux-per-cm2-h, and alphas of about 5.4 MeV"),
}


def ion_test(name: str, effect: str | None, let: float, fluence_per_cm2: float) -> Gap:
    tilt = "tilted by at most 60 degrees" if effect == LATCH_UP else "at normal incidence"
    remedy = f"heavy ions at LET {let:g}" + (f", {tilt}" if effect in DESTRUCTIVE else "")
    return Gap(name, "heavy-ion", remedy, "heavy-ion", let_MeV_cm2_mg=let, fluence_per_cm2=fluence_per_cm2)


def _rounded_up(value: float) -> float:
    step = 10 ** math.floor(math.log10(value))
    return float(math.ceil(value / step) * step)


def closing_test(name: str, mechanism: str, effect: str | None, flux_over_headroom: float = 0.0) -> Gap:
    """With enough fluence that no events would fit under the limit, where the flux and the headroom are known."""
    needed_per_cm2 = _rounded_up(_ZERO_EVENTS_LIMIT * flux_over_headroom) if flux_over_headroom else 0.0
    if mechanism == "heavy-ion":
        return ion_test(name, effect, ENOUGH[mechanism], max(USUAL_FLUENCE_PER_CM2, needed_per_cm2))
    particle, energy_MeV, usual_per_cm2, remedy = _USUAL[mechanism]
    return Gap(name, mechanism, remedy, particle, None, energy_MeV, max(usual_per_cm2, needed_per_cm2))
