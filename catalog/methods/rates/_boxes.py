"""The options that give a heavy-ion curve its sensitive box."""

from dataclasses import dataclass, replace
from typing import Annotated, Self

from pydantic import Field, model_validator

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds.effects import OF_DEVICE
from sercat.catalog.kinds.measured.curves import Curve
from sercat.catalog.runs.method import Method
from sercat.catalog.runs.options import Depth, Device, Fits
from sercat.models.space.irpp import Volume

Side = Annotated[
    float | None, Field(ge=1e-4, le=1e6, description="A side of the box's face; by default its area is sigma_sat.")
]
_ONE_VOLUME = Finding(
    Code.ONE_VOLUME,
    "there are no bits, so the whole device is taken as one sensitive volume. If it is an array of cells, give bits:"
    " the rate can differ a hundredfold",
)


def volume_label(volume: Volume) -> str:
    box = f"depth {volume.depth_um:.3g} um"
    if volume.x_um and volume.y_um:
        box = f"{volume.x_um:.3g} x {volume.y_um:.3g} x {volume.depth_um:.3g} um"
    return f"{box}, funnel {volume.funnel_um:.3g} um" if volume.funnel_um else box


def volume_details(volume: Volume, sigma_sat_cm2: float) -> dict[str, float]:
    x_um, y_um = volume.face_um(sigma_sat_cm2)
    return {"x_um": x_um, "y_um": y_um, "depth_um": volume.depth_um, "funnel_um": volume.funnel_um}


@dataclass(frozen=True)
class Boxed:
    """`curve` is that of one of `count` like volumes."""

    curve: Curve
    volume: Volume
    count: int
    warnings: list[Finding]

    @property
    def label(self) -> str:
        return volume_label(self.volume) + (f", {self.count:,} volumes" if self.count > 1 else "")


class WithBox(Method):
    """A method that takes each heavy-ion curve with a sensitive box."""

    fits: Fits
    depth_um: Depth = 1.0
    funnel_um: float = Field(0.0, ge=0, le=1e4, description="Funnel length, added to every chord.")
    funnel_ratio: float = Field(
        0.0, ge=0, le=100, description="Or the funnel over the depth: 2.67 in Geng et al.'s Eq. 5."
    )
    x_um: Side = None
    y_um: Side = None
    depth_at_most_width: bool = Field(False, description="Make each box no deeper than it is wide.")
    own_box: bool = Field(True, description="Use a box that comes with the fit, where the sizes here are the defaults.")
    volumes: int = Field(1, ge=1, le=10**12, description="The sensitive volumes that share a whole device's curve.")
    device: Device = None

    @model_validator(mode="after")
    def _take_one_funnel(self) -> Self:
        if self.funnel_um and self.funnel_ratio:
            raise ValueError("give only one of --funnel-um and --funnel-ratio")
        return self

    def stated_volume(self, sigma_sat_cm2: float) -> Volume:
        volume = Volume(self.depth_um, self.funnel_um, self.x_um, self.y_um)
        if self.depth_at_most_width:
            volume = replace(volume, depth_um=min(self.depth_um, *volume.face_um(sigma_sat_cm2)))
        return replace(volume, funnel_um=self.funnel_um or self.funnel_ratio * volume.depth_um)

    def boxed(self, whole: Curve) -> Boxed:
        count = 1 if whole.per_bit else self.volumes
        curve, warnings = whole.of_one_in(count), []
        volume = self.stated_volume(curve.weibull.sigma_sat_cm2)
        if curve.cell("box_depth_um") and self.own_box and volume == Volume():
            sides = (curve.cell("box_x_um"), curve.cell("box_y_um"))
            volume = Volume(curve.cell("box_depth_um"), curve.cell("box_funnel_um") or 0.0, *sides)
            text = "the box is the one that comes with the fit; --no-own-box gives the usual one"
            warnings.append(Finding(Code.OWN_BOX, text))
        elif curve.cell("box_depth_um"):
            text = "the options take the place of the box that comes with the fit"
            warnings.append(Finding(Code.OWN_BOX_REPLACED, text))
        if not (curve.per_bit or count > 1 or volume.x_um or curve.subject.effect in OF_DEVICE):
            warnings.append(_ONE_VOLUME)
        if volume.depth_um > min(volume.face_um(curve.weibull.sigma_sat_cm2)) * (1 + 1e-9):
            text = (
                f"the box is deeper ({volume.depth_um:.3g} um) than it is wide, and the rate depends strongly on that:"
                " a shallower box can give a modern cell twenty times more. Check --depth-um"
            )
            warnings.append(Finding(Code.DEEP_BOX, text))
        return Boxed(curve, volume, count, warnings)
