"""The method `space-spectrum`."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from sercat.catalog.common.findings import Code, Finding, caveats_cell
from sercat.catalog.kinds.measured.spectra import NO_TRAPPED_PROTONS
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.methods.environments._spacecraft import InOrbit, Storm, field_caveats, protons_above
from sercat.catalog.methods.environments._sun import SUN_OPTIONS, UnderTheSun
from sercat.catalog.runs.results import Estimate, Output, Result
from sercat.models.arrays import Floats
from sercat.models.errors import InputError
from sercat.models.space import environment
from sercat.models.space.geomagnetic import Transmission, transmission
from sercat.models.space.solar_ions import DURATION_HOURS, IonCharge, SolarEvent
from sercat.models.space.trapped_protons import Phase, ap8_version
from sercat.models.spectra import LetSpectrum
from sercat.models.statistics.interval import Interval

_COMPARED_LETS, _NOTICEABLE_RATIO = (1.0, 10.0, 20.0), 1.2


class SpaceSpectrum(UnderTheSun, InOrbit):
    """The spectra inside a spacecraft, in quiet time or a solar event: ions against LET, and protons against energy.

    The proton spectrum takes the name of the LET spectrum, followed by `-protons`.
    """

    title = "Space spectra"
    revisions = (
        "trapped protons stopped at 283 MeV and were taken 7 km too low, and a centred dipole let too few cosmic rays"
        " through at middle inclinations",
    )
    assumptions = (
        "Cosmic rays are those of Matthia et al. (2013, second-hand). Solar minimum was fitted to one CREME96 run.",
        "The cutoff is Stormer's vertical one on the L shells of AP8's field, with none beyond L = 5. The Earth casts"
        " its shadow.",
        "Trapped protons are AP8's, at solar minimum or maximum. They are uncertain by about a factor of two.",
        "The shield is aluminium. Nuclei that react in it are lost, and their fragments are not followed.",
        "A solar event is CREME96's, after October 1989, as ECSS tabulates it for six elements. The others are scaled"
        " from those by solar abundances. It is a mean over its duration and the orbit, and includes quiet time.",
    )
    yields = ("let", "protons")

    solar: Literal["min", "max"] | float | None = Field("min", description="Solar activity: min is 15, and max is 130.")
    solar_event: SolarEvent | None = Field(None, description="Add one of CREME96's solar cases.")
    ion_charge: IonCharge = Field("bare", description="Of solar ions. Partly charged ones pass the cutoff more easily.")
    storm: Storm = False
    z_min: int = Field(2, ge=1, le=92, description="Lightest element of the LET spectrum.")
    z_max: int = Field(92, ge=1, le=92, description="Heaviest element of the LET spectrum.")

    @model_validator(mode="after")
    def _charge_needs_an_event(self) -> Self:
        if self.ion_charge != "bare" and not self.solar_event:
            raise ValueError("--ion-charge is that of solar ions: give --solar-event too")
        return self

    def name_stem(self) -> tuple[str, set[str]]:
        place, told = self.place_name()
        words = [place, *([] if self.solar_event and self.solar == "min" else [self.sun_name()]), self.solar_event]
        words += ["partial" if self.ion_charge == "partial" else None, "storm" if self.storm else None]
        return "-".join(filter(None, words)), told | SUN_OPTIONS | {"solar_event", "ion_charge", "storm"}

    def extras_used(self) -> dict[str, str | None]:
        return {"aep8": ap8_version()} if transmission(self.path()).crosses_belts else {}

    def _with_solar_ions(self, quiet: LetSpectrum, field: Transmission, charge: IonCharge) -> LetSpectrum:
        if not self.solar_event:
            return quiet
        solar = environment.solar_let_spectrum(field, self.sectors, self.solar_event, charge, self.z_min, self.z_max)
        return LetSpectrum(quiet.let_MeV_cm2_mg, quiet.integral_flux_per_cm2_s + solar.integral_flux_per_cm2_s)

    def _charge_caveats(self, quiet: LetSpectrum, bare: LetSpectrum, field: Transmission) -> list[Finding]:
        if not (self.solar_event and self.ion_charge == "bare" and field.has_cutoff):
            return []
        partial = self._with_solar_ions(quiet, field, "partial").flux_above_per_cm2_s(_COMPARED_LETS)
        if not np.any(partial > _NOTICEABLE_RATIO * bare.flux_above_per_cm2_s(_COMPARED_LETS)):
            return []
        text = (
            "solar ions are taken as bare nuclei, which is the unsafe choice in this orbit: they keep electrons, and"
            " then more of them pass the cutoff. Try --ion-charge partial"
        )
        return [Finding(Code.BARE_IONS, text)]

    def _trapped_shares(self, field: Transmission) -> dict[Phase, float]:
        """Of the time, for each phase of AP8."""
        if not (field.crosses_belts and ap8_version()):
            return {}
        near_maximum = self.sun().share_near_maximum
        shares: dict[Phase, float] = {"min": 1 - near_maximum, "max": near_maximum}
        return {phase: share for phase, share in shares.items() if share}

    def _protons(self, field: Transmission) -> Floats:
        flux = environment.cosmic_proton_flux_per_cm2_s(field, self.sectors, self.sun())
        for phase, share in self._trapped_shares(field).items():
            flux = flux + share * environment.trapped_proton_flux_per_cm2_s(self.path(), self.sectors, phase)
        if self.solar_event:
            flux = flux + environment.solar_proton_flux_per_cm2_s(field, self.sectors, self.solar_event)
        return flux

    def _output(self, spectrum: LetSpectrum | Floats, models: list[str], caveats: list[Finding]) -> Output:
        where = f"at {self.path()}, solar activity {self.sun().mean_activity:.4g}, behind {self.shield_text}"
        if isinstance(spectrum, LetSpectrum):
            constants: dict[str, str | float] = {"particle": "heavy-ion", "z_min": self.z_min, "z_max": self.z_max}
            table = self.spectrum_table(vars(spectrum), constants | {"caveats": caveats_cell(caveats)})
            where = f"for Z = {self.z_min} to {self.z_max}, {where}"
        else:
            table = self.proton_table("flux_per_cm2_s", spectrum, caveats)
        model = ", ".join([*models, *(["stormy field"] if self.storm else [])])
        description = self.place_description() | self.sun_description() | {"model": model}
        if self.solar_event:
            description["solar_case"] = f"{self.solar_event}, {DURATION_HOURS[self.solar_event]:.3g} hours"
        return Output("spectrum", table, f"{model} {where}", True, self.environment, description=description)

    def compute(self) -> Result:
        field = self.field(self.storm)
        quiet = environment.cosmic_let_spectrum(field, self.sectors, self.sun(), self.z_min, self.z_max)
        if not quiet.integral_flux_per_cm2_s.any():
            raise InputError(f"cosmic rays hold no element from Z = {self.z_min} to {self.z_max}: widen the range")
        ions, protons = self._with_solar_ions(quiet, field, self.ion_charge), self._protons(field)
        caveats = self.shield_caveats() + self.sun_caveats()
        if field.crosses_belts and not ap8_version():
            caveats.append(NO_TRAPPED_PROTONS)
        ion_models, proton_models = ["Cosmic rays (Matthia et al. 2013)"], ["Cosmic rays (Matthia et al. 2013)"]
        proton_models += [f"AP8{phase.upper()}" for phase in self._trapped_shares(field)]
        if self.solar_event:
            caveats += field_caveats(field, self.storm)
            charges = {"bare": "bare nuclei", "partial": "ASSUMED partial charges"}[self.ion_charge]
            ion_models.append(f"CREME96's {self.solar_event} with {charges}")
            proton_models.append(f"CREME96's {self.solar_event}")
        ion_caveats = caveats + self._charge_caveats(quiet, ions, field)
        figures = (
            ("heavy-ion", "above LET 1", float(ions.flux_above_per_cm2_s(1.0))),
            ("heavy-ion", "above LET 10", float(ions.flux_above_per_cm2_s(10.0))),
            ("proton", "above 10 MeV", protons_above(protons, 10)),
        )
        return Result(
            [
                Estimate(Subject(particle=particle), "flux", Interval(flux), "1/cm2/s", label=f"{particle} {what}")
                for particle, what, flux in figures
            ],
            {
                "let": self._output(ions, ion_models, ion_caveats),
                "protons": self._output(protons, proton_models, caveats),
            },
            ion_caveats,
        )
