"""When data for one nucleon stand in for the other."""

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.measured.beam_runs import BeamRuns
from sercat.catalog.kinds.measured.beams import beam_label
from sercat.catalog.kinds.measured.spectra import particle_of
from sercat.models.errors import InputError

STAND_IN_MEV = 50.0  # above this the Coulomb barrier no longer tells protons from neutrons
STAND_IN = "proton data stand in for neutron data, which holds only above 50 MeV"
NEUTRONS_STAND_IN = Finding(
    Code.STAND_IN, "neutron data stand in for the protons of the atmosphere, most of which are fast enough to act alike"
)


def particles_for(spectrum: Dataset, protons_as_neutrons: bool) -> set[str]:
    particle = particle_of(spectrum)
    if particle not in ("proton", "neutron"):
        raise InputError(
            f"{spectrum.name} is a spectrum of {particle} particles: this method takes neutrons or protons"
        )
    if protons_as_neutrons and particle != "neutron":
        raise InputError(f"--protons-as-neutrons needs a neutron spectrum, and {spectrum.name} is of protons")
    return {particle, "proton"} if protons_as_neutrons else {particle}


def stand_in_warnings(runs: BeamRuns, spectrum: Dataset) -> list[Finding]:
    if runs.subject.particle == particle_of(spectrum):
        return []
    return [NEUTRONS_STAND_IN if runs.subject.particle == "neutron" else Finding(Code.STAND_IN, STAND_IN)]


def checked_label(runs: BeamRuns, spectrum: Dataset) -> str:
    """That of one beam. Protons that stand in are named so, and refused if they are too slow."""
    label = beam_label(runs)
    if runs.subject.particle == particle_of(spectrum):
        return label
    if not runs.x[0] >= STAND_IN_MEV:
        raise InputError(f"protons at {label} cannot stand in for neutrons: that takes 50 MeV or more")
    return f"{label}, protons as neutrons"
