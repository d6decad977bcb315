"""From rate estimates to verdicts: which method is judged, what adds up, and how it stands to a limit."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

from sercat.catalog.datasets import Dataset
from sercat.catalog.inputs.beam_runs import beam_run_groups
from sercat.catalog.inputs.fitting import DIRECT_IONISATION
from sercat.catalog.inputs.spectra import NO_TRAPPED_PROTONS
from sercat.catalog.marks import marks_of
from sercat.catalog.method import method_named
from sercat.catalog.results import Subject
from sercat.catalog.store.database import AMONG, Database, Row, among
from sercat.catalog.wording import listed
from sercat.models import units
from sercat.models.errors import InputError
from sercat.models.statistics.interval import Interval

MECHANISM_NAMES = {
    "heavy-ion": "heavy ions",
    "proton": "protons",
    "neutron": "fast neutrons",
    "thermal-neutron": "thermal neutrons",
    "alpha": "alphas",
}
_IN_ORBIT = ("heavy-ion", "proton", "alpha")  # a package gives off alphas wherever it is
_ON_GROUND = ("neutron", "thermal-neutron", "alpha")
_CONDITIONS = ("vdd_V", "temperature_C", "side", "lot")
_RATES = f"""
    SELECT e.*, i.dataset || '@' || i.version AS spectrum
    FROM estimates e
    JOIN run_records r USING (run)
    LEFT JOIN run_inputs i ON i.run = e.run AND i.role = 'spectrum'
    WHERE e.quantity IN ('rate', 'device_rate') AND e.run IN {AMONG} AND e.device IN {AMONG}
    ORDER BY r.started_at, e.number
"""


@dataclass(frozen=True)
class Limit:
    value: float
    unit: units.RateUnit

    @classmethod
    def parse(cls, text: str) -> Self:
        parts = re.fullmatch(r"\s*([0-9]*\.?[0-9]+(?:[eE][+-]?[0-9]{1,2})?)\s*((?![0-9,.]\S*\s)\S.*)", text)
        if not parts or float(parts[1]) <= 0:
            raise InputError(
                f'--limit "{text}" needs a number above zero and its unit, such as "500 FIT/Mbit" or "1e-7 /bit/day"'
            )
        try:
            return cls(float(parts[1]), units.rate_unit(parts[2]))
        except InputError as error:
            raise InputError(f"--limit: {error}") from None

    def __str__(self) -> str:
        return f"{self.value:g} {self.unit.name}"


@dataclass(frozen=True)
class Requirement:
    """How to judge rates. `environment` puts all spectra into one; `add_spectra` sums those of one particle."""

    limit: Limit | None = None
    bits: int | None = None
    environment: str | None = None
    add_spectra: bool = False

    @classmethod
    def of(cls, limit: str | None, bits: int | None, environment: str | None = None, add_spectra: bool = False) -> Self:
        if bits is not None and bits < 1:
            raise InputError(f"--bits {bits}: a device has at least one bit")
        return cls(None if limit is None else Limit.parse(limit), bits, environment, add_spectra)


@dataclass
class Verdict:
    """One device, effect and set of conditions in one environment. `total` is per day, and None if it has no sum."""

    subject: Subject
    environment: str
    parts: list[Row]
    in_orbit: bool
    per_bit: bool
    limit: Limit | None
    total: Interval | None = None
    judged_per_day: float | None = None
    not_assessed: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def margin(self) -> float | None:
        """The limit over the upper end of the interval."""
        if self.limit is None or not self.judged_per_day:
            return None
        return self.limit.value * self.limit.unit.per_day / self.judged_per_day

    @property
    def status(self) -> str | None:
        if self.limit is None:
            return None
        if self.margin is not None and self.margin < 1:
            return "fail"
        if any(part["retracted"] for part in self.parts):
            return "not assessed"
        return "partial pass" if self.not_assessed or self.total is None or self.total.upper is None else "pass"

    @property
    def included(self) -> list[str]:
        return list(dict.fromkeys(MECHANISM_NAMES[part["mechanism"]] for part in self.parts))

    def as_dict(self) -> Row:
        return {
            **{name: value for name, value in vars(self.subject).items() if name != "particle"},
            "environment": self.environment,
            **vars(self.total or Interval(None)),
            "unit": units.PER_BIT_DAY if self.per_bit else units.PER_DAY,
            "methods": list(dict.fromkeys(part["method"] for part in self.parts)),
            "estimates": [part["estimate"] for part in self.parts],
            "included": self.included,
            "not_assessed": self.not_assessed,
            "in_orbit": self.in_orbit,
            "marks": marks_of(*self.parts),
            "limit": self.limit and str(self.limit),
            "margin": self.margin,
            "status": self.status,
            "notes": self.notes,
        }


def rates_of(database: Database, runs: Sequence[str], devices: Sequence[str]) -> list[Row]:
    return database.query(_RATES, among(runs), among(devices))


def unrated(counts: Sequence[Dataset], devices: Sequence[str], rates: list[Row]) -> list[str]:
    """The devices and conditions that were tested, and that no rate rests on."""
    rated = {Subject.of(rate) for rate in rates}
    rated |= {Subject.of(rate | {"particle": "proton"}) for rate in rates if rate["details"].get("stand_in")}
    tested = (runs.subject for dataset in counts for runs in beam_run_groups(dataset))
    return list(
        dict.fromkeys(f"[{subject}]" for subject in tested if subject.device in devices and subject not in rated)
    )


def _highest(rate: Row) -> float:
    return float(rate["value"] if rate["upper"] is None else rate["upper"])


def _environments(rates: list[Row]) -> dict[str, str]:
    """The ions and the protons of one CREME96 run are one environment, whatever their files are called."""
    by_run: defaultdict[str, set[str]] = defaultdict(set)
    for rate in rates:
        if model_run := rate["details"].get("model_run"):
            by_run[model_run].add(rate["environment"])
    return {label: " + ".join(sorted(labels)) for labels in by_run.values() for label in labels}


def _judged(rates: list[Row]) -> Row:
    """Of rates for one mechanism and condition: up to date, by the best method, and then the highest."""
    chosen = min(rates, key=lambda rate: (rate["retracted"], rate["stale"], rate["rank"], -_highest(rate)))
    higher = [
        rate for rate in rates if not rate["stale"] and (rate["lower"] or rate["value"] or 0) > 2 * _highest(chosen)
    ]
    return chosen | {"contradicted_by": max(higher, key=_highest, default=None)}


def _agree(first: Row, second: Row) -> bool:
    return all(None in (first[name], second[name]) or first[name] == second[name] for name in _CONDITIONS)


def _add_up(verdict: Verdict, bits: int | None) -> None:
    scaled = []
    for part in verdict.parts:
        factor, count = 1.0, bits or part["bits"]
        if (part["quantity"] == "rate") != verdict.per_bit:
            if not count:
                if verdict.limit:
                    raise InputError(
                        f"the limit is per {'bit' if verdict.per_bit else 'device'},"
                        f" but the rate of {part['device']} is not: give --bits"
                    )
                return
            factor = 1 / count if verdict.per_bit else count
            verdict.notes.append(
                f"A device is taken as {count:,} bits{'' if bits else ', the number tested; --bits gives another'}."
            )
        scaled.append((Interval(part["value"], part["lower"], part["upper"]).scaled(factor), _highest(part) * factor))
    verdict.judged_per_day = sum(highest for _, highest in scaled)
    values = [rate.value for rate, _ in scaled if rate.value is not None]
    verdict.total = Interval(sum(values) if values else None)
    if all(rate.upper is not None for rate, _ in scaled):
        verdict.total = Interval(
            verdict.total.value, sum(rate.lower or 0.0 for rate, _ in scaled), verdict.judged_per_day
        )
        verdict.notes += ["The ends of the mechanisms' intervals are added, which errs on the wide side."] * (
            len(scaled) > 1
        )
    elif verdict.limit:
        verdict.notes.append(
            "A rate here has no interval, so the margin rests on its central value and holds no uncertainty."
        )


def _verdict(anchor: Row, by_source: list[list[Row]], environment: str, requirement: Requirement) -> Verdict:
    parts, notes = [], []
    for rates in by_source:
        agreeing = [rate for rate in rates if _agree(rate, anchor)]
        parts.append(anchor if anchor in rates else max(agreeing or rates, key=_highest))
        if not agreeing:
            notes.append(
                f"There is no test with {MECHANISM_NAMES[parts[-1]['mechanism']]} under these conditions;"
                f" the highest rate under others ({Subject.of(parts[-1]).conditions}) is used."
            )
    notes += [
        f"By {rival['method']} ({rival['label'] or rival['estimate']}),"
        f" the rate is {(rival['value'] or 0) / _highest(part):.2g}"
        " times the upper end of the one judged here. Find out why before relying on it."
        for part in parts
        if (rival := part["contradicted_by"]) and _highest(part)
    ]
    mechanisms = [part["mechanism"] for part in parts]
    if twice := sorted({MECHANISM_NAMES[name] for name in mechanisms if mechanisms.count(name) > 1}):
        notes.append(f"Several spectra of {listed(twice)} share this environment, and their rates are added.")
    in_orbit = "heavy-ion" in mechanisms or ("proton" in mechanisms and "neutron" not in mechanisms)
    absent = [MECHANISM_NAMES[name] for name in (_IN_ORBIT if in_orbit else _ON_GROUND) if name not in mechanisms]
    absent += ["low-energy protons"] * any(DIRECT_IONISATION in part["warnings"] for part in parts)
    absent += ["trapped protons"] * any(NO_TRAPPED_PROTONS in part["warnings"] for part in parts)
    absent += [
        f"{MECHANISM_NAMES[part['mechanism']]} above {above}"
        for part in parts
        if (above := part["details"].get("not_assessed_above"))
    ]
    limit = requirement.limit
    per_bit = limit.unit.per_bit if limit else all(part["quantity"] == "rate" for part in parts)
    subject = Subject.of(anchor | {"particle": None})
    verdict = Verdict(subject, environment, parts, in_orbit, per_bit, limit, not_assessed=absent, notes=notes)
    _add_up(verdict, requirement.bits)
    verdict.notes = list(dict.fromkeys(verdict.notes))
    return verdict


def _note_split_orbits(verdicts: list[Verdict]) -> None:
    in_orbit = [verdict for verdict in verdicts if verdict.in_orbit]
    rated = {(verdict.subject.device, name) for verdict in in_orbit for name in verdict.included}
    for verdict in in_orbit:
        if any((verdict.subject.device, name) in rated for name in verdict.not_assessed):
            verdict.notes.append(
                "Ions and protons have different environments here, and are not added. If they share an orbit,"
                " give --environment."
            )


def assess(rates: list[Row], requirement: Requirement) -> list[Verdict]:
    ranked: list[Row] = [rate | {"rank": method_named(rate["method"]).verdict_rank(rate)} for rate in rates]
    ranked = [rate for rate in ranked if rate["rank"] is not None]
    joined = _environments(ranked)
    cases: dict[tuple[str, str, str], dict[object, dict[object, list[Row]]]] = {}
    for rate in ranked:
        environment: str = requirement.environment or joined.get(rate["environment"]) or rate["environment"]
        sources = cases.setdefault((rate["device"], rate["effect"] or "SEU", environment), {})
        source = rate["details"].get("model_run") or rate["spectrum"]  # two files of one run are the same particles
        by_condition = sources.setdefault((rate["mechanism"], requirement.add_spectra and source), {})
        by_condition.setdefault(tuple(rate[name] for name in _CONDITIONS), []).append(rate)
    verdicts: dict[tuple[str, ...], Verdict] = {}
    for (_, _, environment), sources in cases.items():
        by_source = [[_judged(rivals) for rivals in by_condition.values()] for by_condition in sources.values()]
        by_source = [[rate for rate in rates if not rate["stale"]] or rates for rates in by_source]
        anchors = sorted(
            (rate for rates in by_source for rate in rates), key=lambda rate: [rate[n] for n in _CONDITIONS].count(None)
        )
        for anchor in anchors:
            verdict = _verdict(anchor, by_source, environment, requirement)
            verdicts.setdefault(tuple(part["estimate"] for part in verdict.parts), verdict)
    _note_split_orbits(list(verdicts.values()))
    return list(verdicts.values())
