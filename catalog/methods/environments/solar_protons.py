"""The method `solar-protons`."""

from typing import Self

from pydantic import Field, model_validator

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.methods.environments._spacecraft import InOrbit, Storm, field_caveats, protons_above
from sercat.catalog.runs.results import Estimate, Output, Result
from sercat.models.space import environment, solar_protons
from sercat.models.statistics.interval import Interval

_USUAL_PERCENTILE = 95.0
_ONE_YEAR = Finding(Code.SUN_ASSUMED, "one event can give a year's fluence, so a shorter time is taken as one year")


class SolarProtons(InOrbit):
    """The fluence of solar protons inside a spacecraft: of one event, or of a mission at a level of confidence.

    `fold` and `mission` turn it into events.
    """

    title = "Solar proton fluence"
    revisions = ("a centred dipole, closed up to L = 6.5, let too few protons into low orbits",)
    assumptions = (
        "An event's fluence is the Band fit of Tylka and Dietrich (second-hand), which holds from about 10 MeV up.",
        "A mission's is that of the ESP model, as ECSS tabulates it from 1 to 300 MeV. A power law continues it.",
        "It gives no peak rate, and no heavy ions: space-spectrum --solar-event has both.",
    )
    yields = ("protons",)

    event: str | None = Field("october-1989", description="october-1989, or a ground-level event as gle-5 to gle-71.")
    active_years: float | None = Field(
        None, gt=0, le=100, description="Or a mission's years among the seven active ones of each solar cycle."
    )
    percentile: float | None = Field(
        None, ge=50, le=99.9, description="The chance in percent that its fluence is not exceeded; by default 95."
    )
    storm: Storm = False

    @model_validator(mode="after")
    def _take_an_event_or_a_mission(self) -> Self:
        if self.active_years is None:
            if self.percentile is not None:
                raise ValueError("--percentile is that of a mission: give --active-years too")
            return self
        if "event" in self.model_fields_set and self.event:
            raise ValueError("give either --event or --active-years")
        object.__setattr__(self, "event", None)
        object.__setattr__(self, "percentile", self.percentile or _USUAL_PERCENTILE)
        return self

    def name_stem(self) -> tuple[str, set[str]]:
        place, told = self.place_name()
        case = self.event or f"esp-{self.active_years:g}y-{self.percentile:g}"
        return f"{place}-{case}{'-storm' if self.storm else ''}", told | {
            "event",
            "active_years",
            "percentile",
            "storm",
        }

    def compute(self) -> Result:
        field = self.field(self.storm)
        caveats = self.shield_caveats() + field_caveats(field, self.storm)
        if self.active_years and self.percentile:
            years = max(self.active_years, 1.0)
            fluence = environment.mission_proton_fluence_per_cm2(years, self.percentile, field, self.sectors)
            model, case = "ESP (Xapsos et al. 2000)", f"{years:g} active years at {self.percentile:g}%"
            caveats += [_ONE_YEAR] if self.active_years < 1 else []
        else:
            event = solar_protons.event(str(self.event))
            fluence = environment.solar_proton_fluence_per_cm2(event, field, self.sectors)
            model, case = "Band fits (Raukunen et al. 2018)", str(self.event)
        model += ", stormy field" if self.storm else ""
        output = Output(
            "spectrum",
            self.proton_table("fluence_per_cm2", fluence, caveats),
            f"Solar protons of {case}, by {model}, at {self.path()}, behind {self.shield_text}",
            second_hand=self.event is not None,
            environment=self.environment,
            description=self.place_description() | {"model": model, "solar_case": case},
        )
        subject = Subject(particle="proton")
        estimates = [
            Estimate(subject, "fluence", Interval(protons_above(fluence, low)), "1/cm2", label=f"above {low} MeV")
            for low in (10, 100)
        ]
        return Result(estimates, {"protons": output}, caveats)
