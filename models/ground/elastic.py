"""Limits that kinematics puts on upsets by elastic recoils: Eqs. 7 and 8 of Abe et al.

Reference: "A terrestrial SER estimation methodology based on simulation coupled with one-time neutron irradiation
testing".
"""

from sercat.models.errors import require_range
from sercat.models.units import SILICON_FC_PER_MEV


def highest_recoil_MeV(neutron_MeV: float, mass_number: float) -> float:
    """Eq. 7: what a nucleus takes from a neutron that it scatters straight back.

    >>> highest_recoil_MeV(14.0, 1)
    14.0
    """
    require_range("neutron energy", neutron_MeV, 0, 1e5, "MeV")
    require_range("mass number", mass_number, 1, 260)
    return neutron_MeV * 4 * mass_number / (mass_number + 1) ** 2


def elastic_threshold_MeV(qcrit_fC: float, mass_number: float) -> float:
    """Eq. 8: the slowest neutron whose recoil could make the critical charge, were all its energy collected.

    >>> round(elastic_threshold_MeV(1.0, 28), 2)
    0.17
    """
    require_range("critical charge", qcrit_fC, 0, 1e6, "fC")
    return qcrit_fC / SILICON_FC_PER_MEV / highest_recoil_MeV(1.0, mass_number)
