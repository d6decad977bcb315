"""The method `shield`."""

from typing import Annotated

import numpy as np
from pydantic import Field, InstanceOf

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.measured import spectra
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.methods.environments._spacecraft import SHIELD_OPTIONS, Shielded, protons_above
from sercat.catalog.runs.method import Input
from sercat.catalog.runs.results import Estimate, Output, Result
from sercat.models.errors import InputError
from sercat.models.space import environment
from sercat.models.statistics.interval import Interval
from sercat.models.units import SECONDS_PER_DAY


class Shield(Shielded):
    """A proton spectrum behind aluminium. Those of IRENE, and most of SPENVIS's, come with no shield."""

    title = "Protons behind a shield"
    assumptions = (
        "The shield is aluminium, which each proton crosses once, straight, and at its mean rate of slowing.",
        "Protons that react in it are lost, and their secondaries are not followed.",
    )
    yields = ("spectrum",)

    spectrum: Annotated[InstanceOf[Dataset], Input("spectrum"), Field(description="The protons outside the shield.")]

    def name_stem(self) -> tuple[str, set[str]]:
        return f"{self.spectrum.record.first_name}-{self.shield_name(digits=4)}", SHIELD_OPTIONS

    def compute(self) -> Result:
        outside, particle = self.spectrum, spectra.particle_of(self.spectrum)
        if particle != "proton":
            raise InputError(
                f"{outside.name} is a {particle} spectrum, and shield takes protons. A LET spectrum has lost the"
                " energies of its ions: compute it behind the shield, with space-spectrum or the program that made it"
            )
        before, before_mil = spectra.energy_spectrum(outside), outside.table.cell("shield_mil", 0)
        flux = environment.shielded_proton_flux_per_cm2_s(before, self.sectors)
        if not flux.any():
            raise InputError(f"no proton of {outside.name} gets through: it ends at {before.range_MeV[1]:g} MeV")
        caveats = [caveat for caveat in outside.caveats() if caveat.code not in (Code.UNSHIELDED, Code.THIN_SHIELD)]
        caveats += self.shield_caveats()
        warnings = list(caveats)
        if before_mil or outside.record.sectors:
            earlier = f"{before_mil:.4g} mil" if before_mil else "sectors"
            text = f"{outside.name} is behind {earlier} already, and this shield is added to that"
            warnings.append(Finding(Code.SHIELD_ADDED, text))
        column, seconds = ("fluence_per_cm2", SECONDS_PER_DAY) if spectra.is_fluence(outside) else ("flux_per_cm2_s", 1)
        table = self.proton_table(
            column, flux * seconds, caveats, np.nan if outside.record.sectors else before_mil or 0.0
        )
        fast = protons_above(flux, 10) * seconds
        quantity, unit = ("fluence", "1/cm2") if spectra.is_fluence(outside) else ("flux", "1/cm2/s")
        source = f"{outside.record.first_name} behind {self.shield_text}"
        output = Output(
            "spectrum",
            table,
            source,
            environment=self.environment,
            caveats=caveats,
            description=outside.record.description | self.shield_description(),
        )
        return Result(
            [Estimate(Subject(particle="proton"), quantity, Interval(fast), unit, label="above 10 MeV")],
            {"spectrum": output},
            warnings,
        )
