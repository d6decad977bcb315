"""How a method for a whole system marks the estimate that gets a verdict."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Annotated

from pydantic import AfterValidator, Field

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.runs.limits import limits_by_effect
from sercat.catalog.runs.results import Estimate


def _of_the_whole(texts: tuple[str, ...]) -> tuple[str, ...]:
    if any(limit.unit.per_bit for limit in limits_by_effect(texts).values()):
        raise ValueError("it is on the failures of the whole: give a unit such as /day, /year or FIT")
    return texts


def _with_reasons(texts: tuple[str, ...]) -> tuple[str, ...]:
    if not all(text.partition(":")[2].strip() for text in texts):
        raise ValueError('each needs its reason, as in "alpha: low-alpha mould compound"')
    return texts


SystemLimits = Annotated[
    tuple[str, ...], AfterValidator(_of_the_whole), Field(description='The most failures, as "1e-3 /year" or "10 FIT".')
]
Waivers = Annotated[
    tuple[str, ...],
    AfterValidator(_with_reasons),
    Field(description='Close a gap of the verdict, as "GAP: REASON". May be repeated.'),
]


@dataclass(frozen=True)
class Omission:
    """Something that an estimate leaves out. If it `is_whole`, as a part with no data is, nothing can pass."""

    name: str
    remedy: str
    effect: str | None = None
    is_whole: bool = False

    @property
    def finding(self) -> Finding:
        return Finding(Code.NOT_ASSESSED, f"not assessed: {self.name}. It needs {self.remedy}")


def with_omissions(estimate: Estimate, omissions: Sequence[Omission], in_orbit: bool) -> Estimate:
    """They become gaps of any verdict that rests on it."""
    own = {"omissions": [asdict(omission) for omission in omissions], "on_ground": not in_orbit}
    return replace(estimate, details={**estimate.details, **own})


def judged(
    estimate: Estimate, omissions: Sequence[Omission], rates_used: Mapping[str, Sequence[str]], in_orbit: bool
) -> Estimate:
    """`rates_used` are the ids of stored estimates, by phase. The verdict adds the gaps that those have."""
    estimate = with_omissions(estimate, omissions, in_orbit)
    return replace(estimate, details={**estimate.details, "rates_used": rates_used, "is_judged": True})
