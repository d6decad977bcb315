"""The method `join-responses`."""

from typing import Annotated

import numpy as np
from pydantic import Field, InstanceOf

from sercat.catalog.common.wording import listed
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.devices.response import CONSTANTS
from sercat.catalog.kinds.devices.response_tables import response_of
from sercat.catalog.kinds.table import Table, is_text
from sercat.catalog.runs.method import Input, Method
from sercat.catalog.runs.results import Output, Result
from sercat.models.errors import InputError


class JoinResponses(Method):
    """One response from several of different energies, as other codes give them: one tally for each energy."""

    title = "Joined response"
    assumptions = ("The parts are of one structure, simulated in one way.",)
    yields = ("response",)

    response: Annotated[tuple[InstanceOf[Dataset], ...], Input("response")] = Field(
        min_length=2, description="A part. Give two or more."
    )

    def name_stem(self) -> tuple[str, set[str]]:
        return f"{self.response[0].record.first_name}-joined", set()

    def compute(self) -> Result:
        tables, names = [part.table for part in self.response], listed([part.name for part in self.response])
        for constant in CONSTANTS:
            if len({table.cell(constant.name, 0) for table in tables}) > 1:
                raise InputError(f"{names} differ in {constant.name}: import each with the same --set {constant.name}")
        energies, copies = np.unique(
            np.concatenate([np.unique(t.numbers("energy_MeV")) for t in tables]), return_counts=True
        )
        if copies.max() > 1:
            raise InputError(f"{energies[copies.argmax()]:g} MeV is in more than one of {names}: leave one out")
        readers = {name: Table.text if is_text(c) else Table.numbers for t in tables for name, c in t.columns.items()}
        columns = {name: np.concatenate([read(table, name) for table in tables]) for name, read in readers.items()}
        order = np.argsort(columns["energy_MeV"], kind="stable")
        joined = Table.of({name: column[order] for name, column in columns.items()})
        response_of(Dataset(self.response[0].record, joined))  # refuses parts with no charges in common
        return Result(outputs={"response": Output("response", joined, f"Joined from {names}")})
