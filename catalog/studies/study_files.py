"""What a study's TOML file may hold."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field

from sercat.catalog.common import toml_files
from sercat.catalog.runs.registry import method_named
from sercat.models.errors import InputError

CIRCUITS = "circuits"  # the cases that a user's netlists take the place of


class _Part(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)


class Data(_Part):
    """A dataset that the study needs: of the catalog, a seed, or a file beside the study."""

    name: str
    kind: str | None = None
    file: str | list[str] | None = None
    set: dict[str, str] = {}
    column: dict[str, str] = {}
    unit: dict[str, str] = {}
    cells: str | None = None
    top: str | None = None
    layers: str | None = None
    black_box: list[str] = []


class Step(_Part):
    """Any other key is an option of the method. `$id` or `$id.role` stands for the outputs of an earlier step."""

    model_config = ConfigDict(extra="allow")
    method: str
    id: str | None = None
    name: str | None = None
    sweep: dict[str, list[Any]] = {}
    cases: str | None = None
    needs: Literal["ngspice"] | None = None  # the step is left out where that is not installed
    quick: dict[str, Any] = {}  # options that take the place of the others in a quick run

    def id_at(self, number: int) -> str:
        return self.id or f"{self.method}-{number}"

    def place(self, study: str, number: int) -> str:
        return f"{study}.toml, run {number} ({self.method})"

    def choices(self, quick: bool) -> dict[str, list[Any]]:
        """Each option's values. The runs of the step are all their combinations."""
        choices = {option: [value] for option, value in (self.model_extra or {}).items()} | self.sweep
        return choices | {option: [value] for option, value in self.quick.items() if quick}


class StandIn(_Part):
    environment: str
    stands_for: str


class Plot(_Part):
    x: str
    y: str
    series: str | None = None
    log: Literal["", "x", "y", "xy"] = ""


class Section(_Part):
    """`sql` may use `study_estimates` and `study_comparisons`: those views for this study, with a column `step`."""

    title: str
    text: str = ""
    sql: str | None = None
    plot: Plot | None = None
    table: bool = True  # false shows the plot alone


class Given(_Part):
    """What the command line changed. It is added to the study's text, so that the record holds it."""

    circuits: list[dict[str, str]] = []
    set: dict[str, str] = {}

    @classmethod
    def of(cls, files: Mapping[str, Sequence[str]], options: Mapping[str, object]) -> Self:
        """`files` are the netlists, cells and placements, which pair off in order. One library may serve all."""
        count = len(files["netlist"])
        if len(files["placement"]) not in (0, count) or len(files["cells"]) not in (0, min(count, 1), count):
            raise InputError("give one --placement for each --netlist, or none; and one --cells for each, or for all")
        circuits = [{role: refs[place % len(refs)] for role, refs in files.items() if refs} for place in range(count)]
        return cls(
            circuits=circuits, set={name.replace("-", "_").lower(): str(value) for name, value in options.items()}
        )

    def as_toml(self) -> str:
        keys = self.model_dump(exclude_defaults=True)
        if not keys:
            return ""
        return "\n[given]\n" + "".join(f"{key} = {toml_files.spelled(value)}\n" for key, value in keys.items())

    def as_options(self) -> list[str]:
        words = [word for circuit in self.circuits for role, ref in circuit.items() for word in (f"--{role}", ref)]
        return words + [word for name, value in self.set.items() for word in ("--set", f"{name}={value}")]


class Study(_Part):
    title: str = ""
    description: str = ""
    all_rates: bool = True  # false leaves the rates and comparisons to the study's own sections
    dataset: list[Data] = []
    cases: dict[str, list[dict[str, Any]]] = {}  # named lists of options that go together
    views: dict[str, str] = {}  # named queries that sections share
    run: list[Step] = Field(min_length=1)
    stand_in: list[StandIn] = []
    section: list[Section] = []
    given: Given = Given()

    def cases_of(self, step: Step) -> list[dict[str, Any]]:
        if step.cases is not None and step.cases not in self.cases:
            raise InputError(f'there are no cases "{step.cases}" under [cases]')
        if step.cases == CIRCUITS and self.given.circuits:
            known = method_named(step.method).option_fields()
            return [{role: ref for role, ref in circuit.items() if role in known} for circuit in self.given.circuits]
        return [{}] if step.cases is None else self.cases[step.cases]


def texts_in(value: object) -> Iterator[str]:
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from texts_in(item)
    else:
        yield str(value)


def parse(text: str, file: str) -> Study:
    return toml_files.validated(Study, toml_files.parsed(text, file), file, "docs/studies.md")
