"""Compute a method's result, in the form in which it is stored."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass

from sercat.catalog.common.findings import Finding, codes_of, sentences_of
from sercat.catalog.common.hashing import digest
from sercat.catalog.runs.method import Method
from sercat.catalog.runs.results import Estimate, Output, Result
from sercat.catalog.store.records import EstimateRecord, RowsEntry
from sercat.models.errors import InputError


@dataclass(frozen=True)
class Computed:
    """All that a run gives. It holds no input, so it travels lightly from a worker.

    `hashes` and `caveat_codes` are those of the outputs, by role.
    """

    estimates: list[EstimateRecord]
    outputs: dict[str, Output]
    hashes: dict[str, str]
    caveat_codes: dict[str, dict[str, str]]
    warnings: list[Finding]
    duration_s: float

    @property
    def sha256(self) -> str:
        return results_sha256(self.estimates, self.hashes, sentences_of(self.warnings))


def results_sha256(estimates: list[EstimateRecord], output_hashes: Mapping[str, str], warnings: list[str]) -> str:
    """Released catalogs depend on this layout. It has no codes, which `verify` compares itself, and no local names."""
    hashed = [estimate.model_dump(exclude={"codes", "local_environment"}) for estimate in estimates]
    for fields in hashed:
        if fields["other_conditions"] is None:
            del fields["other_conditions"]
    return digest("results", [hashed, output_hashes, warnings])


def _optional_float(value: float | None) -> float | None:
    if value is not None and not math.isfinite(value):
        raise InputError("a result is not a finite number: check the inputs for a value in the wrong unit")
    return None if value is None else float(value) + 0.0


def _estimate_record(run: str, number: int, estimate: Estimate) -> EstimateRecord:
    role, row = estimate.output or (None, 0)
    return EstimateRecord(
        run=run,
        number=number,
        **vars(estimate.subject),
        environment=estimate.environment,
        quantity=estimate.quantity,
        value=_optional_float(estimate.interval.value),
        lower=_optional_float(estimate.interval.lower),
        upper=_optional_float(estimate.interval.upper),
        unit=estimate.unit,
        confidence=None if estimate.interval.upper is None else _optional_float(estimate.confidence),
        label=estimate.label,
        mechanism=estimate.mechanism,
        bits=estimate.bits,
        let_MeV_cm2_mg=_optional_float(estimate.let_MeV_cm2_mg),
        energy_MeV=_optional_float(estimate.energy_MeV),
        details={name: value for name, value in estimate.details.items() if value is not None},
        warnings=sentences_of(estimate.warnings),
        codes=codes_of(estimate.warnings),
        rows_read=[
            RowsEntry(uid=read.dataset.record.uid, rows=[int(row) + 1 for row in read.rows], reason=read.reason)
            for read in estimate.rows_read
            if len(read.rows)
        ],
        output_role=role,
        output_row=row + 1 if role else None,
    )


def _caveat_codes(method: Method, result: Result, output: Output) -> dict[str, str]:
    """Each line of an output's caveats is one of an input, a warning of the run, or the output's own."""
    if "caveats" not in output.table.columns:
        return {}
    known = {text: code for given in method.inputs().values() for text, code in given.record.caveat_codes.items()}
    own = [*result.warnings, *(warning for e in result.estimates for warning in e.warnings), *output.caveats]
    known |= dict(zip(sentences_of(own), codes_of(own), strict=True))
    lines = (line for cell in set(output.table.text("caveats").tolist()) for line in cell.splitlines())
    return {line: known[line] for line in lines if line in known}


def compute(method: Method, run: str) -> Computed:
    started = time.perf_counter()
    result = method.compute()
    duration_s = time.perf_counter() - started
    return Computed(
        [_estimate_record(run, number, estimate) for number, estimate in enumerate(result.estimates, 1)],
        result.outputs,
        {role: output.table.sha256(output.kind) for role, output in result.outputs.items()},
        {role: _caveat_codes(method, result, output) for role, output in result.outputs.items()},
        result.all_warnings(),
        duration_s,
    )
