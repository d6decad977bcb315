"""The keys of a structure file. A default is left out of the stored content, so none may ever change."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from sercat.models.collection.device import RegionKind
from sercat.models.collection.emitters import Shape
from sercat.models.transport.stack import Role


def _rising(span: list[float]) -> list[float]:
    if span[1] <= span[0]:
        raise ValueError(f"the second number must be above the first, as in [0, 0.5], and this is {span}")
    return span


Name = Annotated[str, Field(min_length=1, max_length=100)]
Length = Annotated[float, Field(ge=1e-4, le=1e6)]
Position = Annotated[float, Field(ge=-1e6, le=1e6)]
Span = Annotated[list[Position], Field(min_length=2, max_length=2), AfterValidator(_rising)]
Sides = Annotated[list[Length], Field(min_length=2, max_length=2)]
Point = Annotated[list[Position], Field(min_length=2, max_length=2)]
Time = Annotated[float, Field(ge=1e-4, le=1e9)]
Weight = Annotated[float, Field(ge=-1e3, le=1e3)]


class Part(BaseModel):
    """`assumed` is true if every value here is a guess, or else lists the keys that are."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, frozen=True)

    assumed: bool | list[str] = False

    @model_validator(mode="after")
    def _name_known_keys(self) -> Self:
        for key in self.assumed if isinstance(self.assumed, list) else ():
            if key not in type(self).model_fields:
                raise ValueError(f'assumed lists "{key}", which is no key of this table')
        return self


class OwnMaterial(Part):
    name: Name
    density_g_cm3: float = Field(ge=1e-6, le=25)
    atoms: dict[str, Annotated[float, Field(gt=0, le=1e9)]] = Field(min_length=1)


class Layer(Part):
    name: Name | None = None
    role: Role
    material: Name
    thickness_um: Length


class Cell(Part):
    layer: Name | None = None
    pitch_um: Sides | None = None
    isolated: bool = False
    reaction_radius_um: Length | None = None
    overlap: Literal["add", "highest"] | None = None


class Volume(Part):
    name: Name | None = None
    x_um: Span
    y_um: Span
    depth_um: Span
    efficiency: float = Field(1.0, gt=0, le=1)


class Terminal(Part):
    name: Name
    weight: Weight = 1.0
    shared: bool = False


class Region(Part):
    name: Name | None = None
    kind: RegionKind
    terminal: Name | None = None
    x_um: Span | None = None
    y_um: Span | None = None
    triangle_um: Annotated[list[Point], Field(min_length=3, max_length=3)] | None = None
    depth_um: Span
    depletion_um: Length | None = None
    funnel_um: Annotated[float, Field(ge=0, le=1e3)] | None = None

    @model_validator(mode="after")
    def _have_one_outline(self) -> Self:
        if [self.x_um is None, self.y_um is None] != [self.triangle_um is not None] * 2:
            raise ValueError("give either x_um and y_um for a box, or triangle_um for a prism")
        if self.kind != "junction" and (self.depletion_um or (self.funnel_um and self.kind != "depletion")):
            raise ValueError("only a junction has a depletion_um, and only it or a depletion layer a funnel_um")
        return self


class DopingPoint(Part):
    depth_um: float = Field(ge=0, le=1e6)
    per_cm3: float = Field(ge=1e10, le=1e22)


class Collection(Part):
    back: Literal["absorbing", "reflecting"] = "absorbing"
    recombination: bool = True
    diffusivity_cm2_s: Annotated[float, Field(ge=0.01, le=1e3)] | None = None
    lifetime_ns: Time | None = None
    prompt_ns: Time | None = None
    funnel_ns: Time | None = None

    @model_validator(mode="after")
    def _agree_on_recombination(self) -> Self:
        if self.lifetime_ns and not self.recombination:
            raise ValueError("give either a lifetime_ns, or recombination = false")
        return self


class Chip(Part):
    size_um: Sides | None = None
    bits: Annotated[int, Field(ge=1, le=10**15)] | None = None


class Source(Part):
    name: Name
    shape: Shape
    material: Name
    size_um: Annotated[list[Length], Field(min_length=3, max_length=3)] | None = None
    diameter_um: Length | None = None
    height_um: Length | None = None
    wall_um: Length | None = None
    middle_um: Point
    bottom_um: float = Field(ge=0, le=1e6)
    count: Annotated[list[Annotated[int, Field(ge=1)]], Field(min_length=2, max_length=2)] = [1, 1]
    spacing_um: Sides | None = None
    emitter: Name | Annotated[dict[str, Annotated[float, Field(gt=0, le=1e9)]], Field(min_length=1)]
    emission_per_cm2_h: float = Field(gt=0, le=1e15)
    detector_threshold_MeV: float = Field(ge=0)

    @model_validator(mode="after")
    def _fit_the_shape(self) -> Self:
        needed = {"bar": ["size_um"], "cylinder": ["diameter_um", "height_um"], "sphere": ["diameter_um"]}[self.shape]
        if [key for key in ("size_um", "diameter_um", "height_um") if getattr(self, key)] != needed:
            raise ValueError(f"a {self.shape} takes {' and '.join(needed)}, and no other size")
        if (self.count == [1, 1]) != (self.spacing_um is None):
            raise ValueError("give count and spacing_um together, or neither")
        return self


class Structure(BaseModel):
    model_config = Part.model_config

    description: str = Field("", max_length=10_000)
    material: list[OwnMaterial] = Field([], max_length=100)
    layer: list[Layer] = Field(min_length=1, max_length=100)
    cell: Cell = Cell()
    volume: list[Volume] = Field([], max_length=100)
    terminal: list[Terminal] = Field([], max_length=100)
    region: list[Region] = Field([], max_length=200)
    doping: list[DopingPoint] = Field([], max_length=200)
    collection: Collection = Collection()
    chip: Chip = Chip()
    source: list[Source] = Field([], max_length=100)

    def parts(self) -> dict[str, Part]:
        """By key, such as `layer.2`."""
        found: dict[str, Part] = {}
        for name, value in self:
            if isinstance(value, Part) and value.model_fields_set:
                found[name] = value
            elif isinstance(value, list):
                found |= {f"{name}.{number}": part for number, part in enumerate(value, 1)}
        return found
