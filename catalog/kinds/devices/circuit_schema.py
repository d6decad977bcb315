"""The keys of a circuit file. A default is left out of the stored content, so none may ever change."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import BaseModel, Field, model_validator

from sercat.catalog.kinds.devices.structure_schema import Name, Part, Time, Weight

Charge = Annotated[float, Field(ge=1e-3, le=1e7)]
Tolerance = Annotated[float, Field(ge=0, le=50)]
Window = Annotated[float, Field(ge=0.01, le=1000)]
Failures = Annotated[int, Field(ge=1, le=1000)]


class Terminal(Part):
    name: Name
    weight: Weight | None = None
    qcrit_fC: Charge | Annotated[list[Charge], Field(min_length=2, max_length=100)] | None = None
    decay_ns: list[Time] | None = None
    tolerance_percent: Tolerance | None = None

    @model_validator(mode="after")
    def _make_a_table(self) -> Self:
        if len(self.decay_ns or ()) != (len(self.qcrit_fC) if isinstance(self.qcrit_fC, list) else 0):
            raise ValueError("a list of qcrit_fC needs a list of decay_ns as long, and a single charge needs none")
        if any(later <= earlier for earlier, later in pairwise(self.decay_ns or ())):
            raise ValueError("the decay times must rise")
        return self


class Circuit(BaseModel):
    model_config = Part.model_config

    description: str = Field("", max_length=10_000)
    assumed: bool = False
    qcrit_fC: Charge | None = None
    tolerance_percent: Tolerance | None = None
    independent_terminals: bool = False
    failures: Failures | None = None
    window_ns: Window | None = None
    terminal: list[Terminal] = Field([], max_length=100)

    @model_validator(mode="after")
    def _name_each_once(self) -> Self:
        if len({terminal.name for terminal in self.terminal}) < len(self.terminal):
            raise ValueError("two terminals have one name: keep one")
        return self
