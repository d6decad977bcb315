"""The inputs and options that methods of several subjects share."""

from typing import Annotated

from pydantic import Field, InstanceOf

from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.runs.method import Input

Counts = Annotated[InstanceOf[Dataset], Input("counts"), Field(description="Beam runs.")]

Fits = Annotated[InstanceOf[Dataset], Input("fits"), Field(description="Cross-section curves.")]

Spectrum = Annotated[InstanceOf[Dataset], Input("spectrum"), Field(description="The environment.")]

Structure = Annotated[InstanceOf[Dataset], Input("structure"), Field(description="The layers and the cell.")]

SimulatedResponse = Annotated[
    InstanceOf[Dataset], Input("response"), Field(description="Cross section against energy and critical charge.")
]

OptionalCounts = Annotated[InstanceOf[Dataset] | None, Input("counts")]

OptionalFits = Annotated[InstanceOf[Dataset] | None, Input("fits")]

Device = Annotated[str | None, Field(description="Only this device.")]

Confidence = Annotated[float, Field(ge=0.5, le=0.999999, description="Level of the two-sided intervals.")]

Seed = Annotated[int, Field(ge=0, le=2**63 - 1, description="Of the random numbers.")]

FluenceError = Annotated[
    float | None, Field(ge=0, le=100, description="Standard error of each fluence, in place of the data's own.")
]


Depth = Annotated[float, Field(ge=1e-4, le=1e4, description="Depth of the sensitive box.")]

AssumedBits = Annotated[int | None, Field(ge=1, le=10**15, description="The bits of upset runs that state none.")]

ProtonsAsNeutrons = Annotated[bool, Field(description="Let proton data above 50 MeV stand in for neutrons, marked.")]
