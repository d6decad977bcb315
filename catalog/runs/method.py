"""How a method declares itself. Its command, help, validation, provenance and report section follow from that."""

import inspect
from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal, Self, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, InstanceOf, ValidationError, ValidationInfo, field_validator

from sercat.catalog.common.findings import Code
from sercat.catalog.common.hashing import digest
from sercat.catalog.common.revisions import FIRST_REVISION
from sercat.catalog.common.wording import listed, suggestion, whole_number
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.runs.results import Result
from sercat.catalog.store.views import EstimateView
from sercat.catalog.store.workspace import Workspace
from sercat.models.errors import InputError


@dataclass(frozen=True)
class Input:
    """Marks a field as an input dataset. The field's name is its role, and a tuple takes several.

    If the user names none, `default` finds or makes one, from the workspace and the options before it.
    """

    kind: str
    default: Callable[[Workspace, Mapping[str, Any]], Dataset | None] | None = None


BEAM_ROLE = "beam"
_STAND_IN_PENALTY = 4
_LAST_BUT_ONE = 50


def option_name(field_name: str) -> str:
    return "--" + field_name.replace("_", "-").lower()


def _types_in(annotation: object) -> set[object]:
    if get_origin(annotation) is Annotated:
        return _types_in(get_args(annotation)[0])
    inner = get_args(annotation) if get_origin(annotation) is not Literal else ()
    return {found for part in inner for found in _types_in(part)} or {annotation}


class Method(BaseModel):
    """Subclass this once in a file of a subject's folder, named after the command. The docstring is its help.

    Fields are its inputs and parameters. `yields` names the roles of its outputs. A method with a `linked_role` also
    reads spectra that its data or options name, and finds them in `linked`. `tolerance` is the relative difference
    that `verify` allows between machines. `rank` orders methods for a verdict: the lowest with a rate is judged.
    A change that alters its results adds a line to `revisions`, which says why, and makes the runs before it stale.
    A run's report opens with the quantities of `headline`, and with `scope`, which says what they leave out.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)

    title: ClassVar[str]
    assumptions: ClassVar[tuple[str, ...]]
    revisions: ClassVar[tuple[str, ...]] = ()
    headline: ClassVar[tuple[str, ...]] = ()
    scope: ClassVar[str] = ""
    yields: ClassVar[tuple[str, ...]] = ()
    linked_role: ClassVar[str] = ""
    tolerance: ClassVar[float] = 1e-9
    rank: ClassVar[int | None] = None

    linked: Mapping[str, InstanceOf[Dataset]] = Field(default_factory=dict)

    @abstractmethod
    def compute(self) -> Result: ...

    @property
    def is_long(self) -> bool:
        """Whether it takes several seconds in batches, which a study then shares among its workers."""
        return False

    def name_stem(self) -> tuple[str, set[str]]:
        """What its output is called without --name, and the parameters which that name already tells."""
        return self.command(), set()

    def linked_names(self) -> dict[str, bool]:
        """The spectra to link, and whether each must exist. One that must may be a path, and brings its protons."""
        counts = getattr(self, "counts", None)
        if self.linked_role != BEAM_ROLE or counts is None:
            return {}
        return dict.fromkeys(counts.beam_names(), False)

    def extras_used(self) -> dict[str, str | None]:
        """Optional packages whose presence or version changes the result."""
        return {}

    @classmethod
    def verdict_rank(cls, estimate: EstimateView) -> int | None:
        """Data of the right particle come before a stand-in, and any other method before a curve through one point."""
        if cls.rank is None:
            return None
        if estimate.has(Code.ONE_POINT):
            return _LAST_BUT_ONE
        return cls.rank + _STAND_IN_PENALTY if estimate.facts.stand_in else cls.rank

    @classmethod
    def revision(cls) -> int:
        return FIRST_REVISION + len(cls.revisions)

    @classmethod
    def command(cls) -> str:
        return cls.__module__.rpartition(".")[2].replace("_", "-")

    @classmethod
    def description(cls) -> str:
        return inspect.cleandoc(cls.__doc__ or "")

    @classmethod
    def input_marks(cls) -> dict[str, Input]:
        fields = cls.model_fields.items()
        return {name: mark for name, spec in fields for mark in spec.metadata if isinstance(mark, Input)}

    @classmethod
    def input_kinds(cls) -> dict[str, str]:
        return {name: mark.kind for name, mark in cls.input_marks().items()}

    @classmethod
    def needs(cls, name: str) -> bool:
        return cls.model_fields[name].is_required() and not cls.input_marks().get(name, Input("")).default

    @classmethod
    def option_fields(cls) -> dict[str, Any]:
        return {name: spec for name, spec in cls.model_fields.items() if name != "linked"}

    @classmethod
    def repeats(cls, name: str) -> bool:
        return name in cls.model_fields and get_origin(cls.model_fields[name].annotation) is tuple

    @classmethod
    def require_options(cls, names: list[str]) -> None:
        known = cls.option_fields()
        for name in names:
            if name not in known:
                options = [option_name(field_name) for field_name in known]
                raise InputError(
                    f"{cls.command()} has no option {option_name(name)}.{suggestion(option_name(name), options)}"
                    f" It takes {listed(options, 30)}"
                )
        if missing := [option_name(name) for name in known if cls.needs(name) and name not in names]:
            raise InputError(f"{cls.command()} needs {listed(missing)}")

    @field_validator("*", mode="before")
    @classmethod
    def _take_whole_numbers_with_an_exponent(cls, value: object, info: ValidationInfo) -> object:
        """Such as --strikes 1e6."""
        types = _types_in(cls.model_fields[str(info.field_name)].annotation)
        if int not in types or str in types:
            return value
        return [whole_number(item) for item in value] if isinstance(value, list | tuple) else whole_number(value)

    @classmethod
    def _refusal(cls, error: Mapping[str, Any]) -> InputError:
        if not error["loc"]:
            return InputError(error["msg"].removeprefix("Value error, "))
        problem = error["msg"].removeprefix("Input ").removeprefix("Value error, ")
        limits = {
            name: getattr(mark, name)
            for mark in cls.model_fields[str(error["loc"][0])].metadata
            for name in ("ge", "le")
            if hasattr(mark, name)
        }
        if len(limits) == 2 and error["type"].endswith("_equal"):
            problem = f"outside the valid range, {limits['ge']:g} to {limits['le']:g}"
        return InputError(f"{option_name(str(error['loc'][0]))} {error['input']}: {problem}")

    @classmethod
    def _with_lists(cls, values: Mapping[str, Any]) -> dict[str, Any]:
        return {n: [v] if cls.repeats(n) and not isinstance(v, list | tuple) else v for n, v in values.items()}

    @classmethod
    def configured(cls, values: Mapping[str, Any]) -> Self:
        try:
            return cls(**cls._with_lists(values))
        except ValidationError as failure:
            raise cls._refusal(failure.errors()[0]) from None

    @classmethod
    def require_valid_parameters(cls, values: Mapping[str, Any]) -> None:
        """Each by itself, before there are inputs to go with them."""
        try:
            cls(**cls._with_lists({name: value for name, value in values.items() if name not in cls.input_kinds()}))
        except ValidationError as failure:
            for error in failure.errors():
                if error["loc"] and error["type"] != "missing":
                    raise cls._refusal(error) from None

    @classmethod
    def field_values(cls, options: Mapping[str, Any]) -> dict[str, Any]:
        """Options by the names of their fields, without those that are not given."""
        by_lower_case = {name.lower(): name for name in cls.option_fields()}
        return {
            by_lower_case.get(option.replace("-", "_").lower(), option): value
            for option, value in options.items()
            if value is not None
        }

    def parameters(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude={"linked", *self.input_kinds()})

    def inputs(self) -> dict[tuple[str, str], Dataset]:
        """By role, and by the name under which a row asked for it, or its place among several."""
        named: dict[tuple[str, str], Dataset] = {}
        for role in self.input_kinds():
            if self.repeats(role):
                named |= {(role, f"{place:04d}"): dataset for place, dataset in enumerate(getattr(self, role), 1)}
            elif getattr(self, role) is not None:
                named[role, ""] = getattr(self, role)
        return named | {(self.linked_role, name): spectrum for name, spectrum in self.linked.items()}

    def default_name(self) -> str:
        """Other parameters give another name, so that a variant never supersedes the plain result."""
        stem, told = self.name_stem()
        fields = type(self).model_fields
        changed = {
            name: value
            for name, value in self.parameters().items()
            if name not in told and getattr(self, name) != fields[name].get_default(call_default_factory=True)
        }
        return stem[:150] + (f"-{digest('parameters', changed)[:6]}" if changed else "")
