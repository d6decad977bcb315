"""The keys of a structure file. A default is left out of the stored content, so none may ever change."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from sercat.models.transport.stack import Role

MANUAL = "docs/structures.md"


def _rising(span: list[float]) -> list[float]:
    if span[1] <= span[0]:
        raise ValueError(f"the second number must be above the first, as in [0, 0.5], and this is {span}")
    return span


Name = Annotated[str, Field(min_length=1, max_length=100)]
Length = Annotated[float, Field(ge=1e-4, le=1e6)]
Position = Annotated[float, Field(ge=-1e6, le=1e6)]
Span = Annotated[list[Position], Field(min_length=2, max_length=2), AfterValidator(_rising)]
Sides = Annotated[list[Length], Field(min_length=2, max_length=2)]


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


class Structure(BaseModel):
    model_config = Part.model_config

    description: str = Field("", max_length=10_000)
    material: list[OwnMaterial] = Field([], max_length=100)
    layer: list[Layer] = Field(min_length=1, max_length=100)
    cell: Cell = Cell()
    volume: list[Volume] = Field(min_length=1, max_length=100)

    def parts(self) -> dict[str, Part]:
        """By key, such as `layer.2`."""
        found: dict[str, Part] = {}
        for name, value in self:
            if isinstance(value, Part):
                found[name] = value
            elif isinstance(value, list):
                found |= {f"{name}.{number}": part for number, part in enumerate(value, 1)}
        return found
