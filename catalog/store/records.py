"""The catalog's records as SQLModel classes. `sql/migrations` defines the tables, and a test holds the two together."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any, ClassVar, Self

from sqlalchemy import JSON, BigInteger, DateTime, Double, MetaData
from sqlmodel import Field, SQLModel
from sqlmodel._compat import SQLModelConfig
from typing_extensions import TypedDict

from sercat.catalog.common.clock import now
from sercat.catalog.common.hashing import ID_LENGTH, digest
from sercat.catalog.common.revisions import FIRST_REVISION
from sercat.catalog.kinds.dataset import Version
from sercat.catalog.kinds.fields import SUBJECT_COLUMNS
from sercat.catalog.kinds.subject import Subject


def _time() -> Any:
    return Field(default_factory=now, sa_type=DateTime)


def _json() -> Any:
    return Field(sa_type=JSON)


def _added_json() -> Any:
    """DuckDB cannot add a column that is NOT NULL."""
    return Field(sa_type=JSON, nullable=True)


def _double() -> Any:
    return Field(default=None, sa_type=Double)


class Record(SQLModel):
    """Keeps these tables apart from those of any other SQLModel user in the process."""

    metadata = MetaData()
    keyed: ClassVar[bool] = True  # whether DuckDB holds an index on the primary key


class VersionTable(Record, Version, table=True):
    __tablename__ = "dataset_versions"

    uid: str = Field(primary_key=True)
    created_at: datetime = _time()
    caveat_codes: dict[str, str] = _added_json()
    bundled: bool = Field(False, nullable=True)
    local_environments: dict[str, str] = _added_json()
    beam_uids: dict[str, str] = _added_json()


class SourceFile(Record, table=True):
    __tablename__ = "source_files"
    sha256: str = Field(primary_key=True)
    part: int = Field(primary_key=True)
    content: bytes


class Import(Record, table=True):
    __tablename__ = "import_records"
    uid: str = Field(primary_key=True)
    file_sha256: str = Field(primary_key=True)
    file_name: str
    path_sha256: str | None = None
    options: dict[str, Any] = _json()
    set_aside: list[dict[str, Any]] = _json()
    warnings: list[str] = _json()
    imported_at: datetime = _time()
    codes: list[str] = _added_json()


class Retraction(Record, table=True):
    __tablename__ = "retractions"
    uid: str = Field(primary_key=True)
    why: str
    retracted_at: datetime = _time()


class Run(Record, table=True):
    __tablename__ = "run_records"
    run: str = Field(primary_key=True)
    method: str
    parameters: dict[str, Any] = _json()
    seed: int | None = Field(default=None, sa_type=BigInteger)
    code_sha256: str
    packages: dict[str, str] = _json()
    started_at: datetime = _time()
    duration_s: float = Field(sa_type=Double)
    status: str = "completed"
    warnings: list[str] = _json()
    results_sha256: str
    codes: list[str] = _added_json()
    revision: int = Field(FIRST_REVISION, nullable=True)


class MethodRevision(Record, table=True):
    __tablename__ = "method_revisions"

    method: str = Field(primary_key=True)
    revision: int = Field(primary_key=True)
    why: str


class RunInput(Record, table=True):
    __tablename__ = "input_records"
    run: str = Field(primary_key=True)
    role: str = Field(primary_key=True)
    alias: str = Field(primary_key=True)
    uid: str


class RowsEntry(TypedDict):
    """Rows of one input, from 1, that an estimate used; or set aside, if there is a reason."""

    uid: str
    rows: list[int]
    reason: str | None


class EstimateRecord(SQLModel):
    """Apart from its table's class, which is slow to make and cannot be frozen."""

    model_config = SQLModelConfig(frozen=True)
    run: str = Field(primary_key=True)
    number: int = Field(primary_key=True)
    device: str | None = None
    particle: str | None = None
    effect: str | None = None
    vdd_V: float | None = _double()
    temperature_C: float | None = _double()
    side: str | None = None
    lot: str | None = None
    environment: str | None = None
    quantity: str
    value: float | None = _double()
    lower: float | None = _double()
    upper: float | None = _double()
    unit: str
    confidence: float | None = _double()
    label: str | None = None
    mechanism: str | None = None
    bits: int | None = Field(default=None, sa_type=BigInteger)
    let_MeV_cm2_mg: float | None = _double()
    energy_MeV: float | None = _double()
    details: dict[str, Any] = _json()
    warnings: list[str] = _json()
    rows_read: list[RowsEntry] = _json()
    output_role: str | None = None
    output_row: int | None = None
    codes: list[str] = _added_json()
    local_environment: str | None = None
    other_conditions: str | None = None

    def localised(self, environments: Mapping[str, str]) -> Self:
        """With what its environment is called in this catalog."""
        local = environments.get(self.environment or "", self.local_environment)
        local = None if local == self.environment else local
        return self if local == self.local_environment else self.model_copy(update={"local_environment": local})

    @property
    def subject(self) -> Subject:
        return Subject.of_record(self)


class EstimateTable(Record, EstimateRecord, table=True):
    __tablename__ = "estimate_records"
    model_config = SQLModelConfig(frozen=False)
    keyed: ClassVar[bool] = False


class Rerun(Record, table=True):
    __tablename__ = "reruns"
    run: str = Field(primary_key=True)
    replaced_by: str = Field(primary_key=True)
    rerun_at: datetime = _time()


class StudyRecord(Record, table=True):
    __tablename__ = "study_records"
    study: str = Field(primary_key=True)
    name: str
    definition: str
    quick: bool = False
    steps: list[dict[str, str]] = _json()
    stand_ins: list[dict[str, str]] = _json()
    datasets: list[str] = _json()
    ran_at: datetime = _time()


class ReportRecord(Record, table=True):
    __tablename__ = "report_records"
    report: str = Field(primary_key=True)
    subject: str
    path: str
    sha256: str
    runs: list[str] = _json()
    datasets: list[str] = _json()
    written_at: datetime = _time()
    verdicts: list[str] = _added_json()


class Standing(TypedDict):
    """How a run stood when a verdict was given."""

    stale: bool
    retracted: bool
    outdated: bool


class VerdictRecord(SQLModel):
    """`runs` are all that were considered, and with `requirement` they give the verdict again."""

    model_config = SQLModelConfig(frozen=True)

    verdict: str = Field(primary_key=True)
    device: str
    effect: str | None = None
    vdd_V: float | None = _double()
    temperature_C: float | None = _double()
    side: str | None = None
    lot: str | None = None
    other_conditions: str | None = None
    environment: str | None = None
    value: float | None = _double()
    lower: float | None = _double()
    upper: float | None = _double()
    unit: str | None = None
    methods: list[str] = _json()
    estimates: list[str] = _json()
    thresholds: list[str] = _json()
    included: list[str] = _json()
    not_assessed: list[str] = _json()
    gaps: list[dict[str, Any]] = _json()
    in_orbit: bool
    limit: str | None = None
    margin: float | None = _double()
    status: str | None = None
    notes: list[str] = _json()
    bits: int | None = Field(default=None, sa_type=BigInteger)
    flipped_bits: float | None = _double()
    immune_to_let: float | None = _double()
    clean_to_let: float | None = _double()
    first_event_let: float | None = _double()
    solar_event: str | None = None
    solar_events_judged: bool | None = None
    requirement: dict[str, Any] = _json()
    runs: dict[str, Standing] = _json()
    local_environment: str | None = None
    judged_at: datetime = _time()

    @property
    def subject(self) -> Subject:
        return Subject(**{name: getattr(self, name) for name in SUBJECT_COLUMNS if name != "particle"})

    @property
    def runs_behind(self) -> list[str]:
        return list(dict.fromkeys(estimate.partition("-")[0] for estimate in (*self.estimates, *self.thresholds)))

    def identity(self) -> str:
        """Empty fields stay out, so that a later one changes no id."""
        stated = self.model_dump(exclude={"verdict", "runs", "local_environment", "judged_at"}, exclude_none=True)
        return "v" + digest("verdict", stated)[:ID_LENGTH]


class VerdictTable(Record, VerdictRecord, table=True):
    __tablename__ = "verdict_records"
    model_config = SQLModelConfig(frozen=False)


class VerdictReplacement(Record, table=True):
    __tablename__ = "verdict_replacements"

    verdict: str = Field(primary_key=True)
    replaced_by: str
