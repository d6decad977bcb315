"""A dataset version in memory: its record and its rows."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from pydantic import BaseModel, Field

from sercat.catalog.common.clock import now
from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.hashing import ID_LENGTH, digest
from sercat.catalog.common.released_sentences import released_code
from sercat.catalog.common.wording import listed, suggestion
from sercat.catalog.kinds.table import Table
from sercat.models.arrays import Indices
from sercat.models.errors import InputError

DESCRIPTION = ("orbit", "atmosphere", "sectors", "model", "solar_case", "period")
RATES_ROLE = "rates"  # of the estimates of a run that were taken as a dataset later; `rates-3` has the third alone


class Version(BaseModel):
    """What is known of a version, apart from its rows.

    Its rows and labels keep the names that they had where they were made. If it came in a bundle, `local_environments`
    has what its environments are called here, and `beam_uids` a version of the spectrum that each `beam` meant there.
    """

    uid: str = ""
    name: str
    version: int = 0  # given when it is stored
    kind: str
    sha256: str
    rows: int
    source: str | None = None
    licence: str | None = None
    origin: str
    second_hand: bool = False
    synthetic: bool = False
    environment: str | None = None
    first_name: str
    replaces: str | None = None
    made_by: str | None = None
    made_as: str | None = None
    created_at: datetime = Field(default_factory=now)
    caveat_codes: dict[str, str] = {}
    bundled: bool = False
    local_environments: dict[str, str] = {}
    beam_uids: dict[str, str] = {}
    orbit: str | None = None
    model: str | None = None
    solar_case: str | None = None
    period: str | None = None
    atmosphere: str | None = None
    sectors: str | None = None

    @property
    def local_environment(self) -> str | None:
        return self.environment and self.local_environments.get(self.environment, self.environment)

    @property
    def ref(self) -> str:
        return f"{self.name}@{self.version}"

    @property
    def description(self) -> dict[str, str]:
        """What a spectrum's maker says of it."""
        return {name: getattr(self, name) for name in DESCRIPTION if getattr(self, name)}

    @property
    def is_output(self) -> bool:
        """Whether its run yielded it."""
        return self.made_by is not None and self.kind != "rates"

    def identity(self) -> str:
        """The uid: a hash of all that does not depend on which catalog holds the version."""
        portable = (
            "kind sha256 rows source licence origin second_hand synthetic environment first_name replaces"
            " made_by made_as"
        )
        return digest("version", {name: getattr(self, name) for name in portable.split()})[: 2 * ID_LENGTH]


@dataclass(frozen=True)
class Dataset:
    record: Version
    table: Table

    @property
    def name(self) -> str:
        return self.record.name

    def caveats(self, rows: Indices | Sequence[int] | slice = (0,)) -> list[Finding]:
        """The warnings that these rows pass on to all that is computed from them."""
        cells = self.table.text("caveats")[rows if isinstance(rows, slice) else np.asarray(rows, np.intp)]
        lines = dict.fromkeys(line for cell in cells.tolist() for line in cell.splitlines())
        return [Finding(self.record.caveat_codes.get(line) or released_code(line, Code.CAVEAT), line) for line in lines]

    def beam_names(self) -> list[str]:
        """The spectra that beam runs name. That of an ion is only a label."""
        names = self.table.text("beam")[self.table.text("particle") != "heavy-ion"].tolist()
        return list(dict.fromkeys(filter(None, names)))

    def device_rows(self, device: str | None) -> Indices:
        names = self.table.text("device")
        rows = np.arange(self.table.size) if device is None else np.flatnonzero(names == device)
        if not rows.size:
            known = sorted(set(names.tolist()))
            raise InputError(
                f'--device: {self.name} has no "{device}".{suggestion(str(device), known)} It has {listed(known)}'
            )
        return rows


@dataclass(frozen=True)
class RowsRead:
    """Rows of an input, from 0, that an estimate used; or set aside, if there is a reason."""

    dataset: Dataset
    rows: Indices | Sequence[int]
    reason: str | None = None


def local_environments(versions: Iterable[Version]) -> dict[str, str]:
    """What the environments of these spectra are called here."""
    return {v.environment: v.local_environment for v in versions if v.environment and v.local_environment}
