"""The method `solar-protons`."""

from pydantic import Field

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.methods.environments._spacecraft import InOrbit
from sercat.catalog.runs.results import Estimate, Output, Result
from sercat.models.space import environment, solar_protons
from sercat.models.space.geomagnetic import transmission
from sercat.models.statistics.interval import Interval

_QUIET_FIELD = Finding(
    Code.QUIET_FIELD,
    "the geomagnetic field is taken as quiet; a storm lowers the cutoff, and lets in more of the event",
)


class SolarProtons(InOrbit):
    """The proton fluence of a solar event inside a spacecraft. `fold` and `mission` turn it into events."""

    title = "Solar proton event"
    assumptions = (
        "The fluence is the Band fit of Tylka and Dietrich (second-hand), which holds from about 10 MeV up.",
        "It is that of the whole event, and gives no peak rate.",
        "The event's heavy ions are not included: they come only from imported spectra.",
    )
    yields = ("protons",)

    event: str = Field("october-1989", description="october-1989, or a ground-level event as gle-5 to gle-71.")

    def name_stem(self) -> tuple[str, set[str]]:
        place, told = self.place_name()
        return f"{place}-{self.event}", told | {"event"}

    def compute(self) -> Result:
        field = transmission(self.path())
        fluence = environment.solar_proton_fluence_per_cm2(solar_protons.event(self.event), field, self.aluminium_g_cm2)
        caveats = self.shield_caveats()
        if field.crosses_belts:
            caveats.append(_QUIET_FIELD)
        source = (
            f"Solar event {self.event} (Raukunen et al. 2018) at {self.path()},"
            f" behind {self.aluminium_mil:.4g} mil of aluminium"
        )
        above = {low: float(fluence[environment.PROTON_BIN_EDGES_MEV[1:] > 1.001 * low].sum()) for low in (10, 100)}
        return Result(
            [
                Estimate(Subject(particle="proton"), "fluence", Interval(v), "1/cm2", label=f"above {low} MeV")
                for low, v in above.items()
            ],
            {
                "protons": Output(
                    "spectrum", self.proton_table("fluence_per_cm2", fluence, caveats), source, True, self.environment
                )
            },
            caveats,
        )
