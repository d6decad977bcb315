"""The method `bpnn-train`."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Literal

import numpy as np
from pydantic import Field, InstanceOf

from sercat.catalog.common import progress
from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.hashing import digest
from sercat.catalog.common.wording import listed
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.logic.netlist_tables import netlist_of
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.methods.logic._designs import design_and_warnings, device_of
from sercat.catalog.methods.logic._options import Cells, Hold, Workload
from sercat.catalog.methods.logic._use import Use, matching, named_among, sources_of
from sercat.catalog.runs.method import Input, Method
from sercat.catalog.runs.options import Seed
from sercat.catalog.runs.results import Estimate, Output, Result
from sercat.models.batches import stream
from sercat.models.errors import InputError
from sercat.models.logic.timing import timing_of
from sercat.models.statistics.interval import Interval

if TYPE_CHECKING:
    from sercat.models.bpnn.judging import Score, Unseen
    from sercat.models.bpnn.samples import Labelled

HELD_OUT, UNSEEN = "held-out samples", "unseen circuits"
_TRAINING_SHARE, _FEW_SAMPLES, _AIM = 0.6, 30, 0.9
_SIMPLER = {"paper": ("product", "zero-delay"), "variant": ("product", "paper", "zero-delay")}
Hidden = Annotated[int, Field(ge=1, le=500)]


class BpnnTrain(Method):
    """Train a network that tells how likely a pulse is to reach a flip-flop (Song et al.), and judge it.

    The paper's network, a better variant and two rules with no network are each held against the simulator: on
    held-out samples, and on each circuit in turn when the others alone did the training.
    """

    title = "Training of a propagation network"
    assumptions = (
        "The labels come from sercat's gate-level simulator, where the paper used SPICE. Each is the share of 4,096"
        " pulses that arrive, at one of the paper's four widths.",
        "Of several paths to one flip-flop the likeliest is taken. Stages past the 20th are multiplied into the 20th.",
        "The variant also reads what a simulation without delays finds, and learns a correction to that. Most of its"
        " precision is that simulation's, which is shown beside it as zero-delay.",
        "Precision is on samples spread over the ten classes. In a circuit, most paths are of the lowest.",
    )
    revisions = ("an error is a change in what a flip-flop stores, and supplies are constants",)
    headline = ("mean_precision",)
    scope = "The mean over the classes of Eq. 10. The product rule and zero-delay simulation use no network."
    yields = ("network",)
    tolerance = 1e-2  # rounding can move a sample over the edge of a class

    netlist: Annotated[tuple[InstanceOf[Dataset], ...], Input("netlist")] = Field(
        min_length=1, max_length=100, description="A training circuit. Repeat it."
    )
    cells: Cells
    design: Literal["variant", "paper"] = Field("variant", description="The network that is kept.")
    hidden: Hidden = Field(15, description="Sigmoid units.")
    compare_hidden: tuple[Hidden, ...] = Field((), max_length=50, description="Another size to score. May be repeated.")
    samples: int = Field(12_000, ge=20, le=10**6, description="Split 60/40.")
    hold: Hold = ()
    workload: Workload = None
    seed: Seed = 0

    @property
    def is_long(self) -> bool:
        return self.samples >= 4000

    def name_stem(self) -> tuple[str, set[str]]:
        first, *others = map(device_of, self.netlist)
        return f"{first}-network-{digest('names', others)[:6]}" if others else f"{first}-network", set()

    def _uses(self) -> list[Use]:
        """Each circuit takes the holds that name a net of its own."""
        if self.workload and self.netlist[1:]:
            raise InputError("a --workload is of one design: give one --netlist with it")
        sources = [sources_of(netlist_of(dataset.table)) if self.hold else {} for dataset in self.netlist]
        named_among([text[:-2] for text in self.hold], [net for own in sources for net in own], "--hold", "input")
        return [Use([text for text in self.hold if matching(text[:-2], own)], self.workload) for own in sources]

    def _labelled(self, warnings: list[Finding]) -> "Iterator[Labelled]":
        from sercat.models.bpnn.samples import label

        if len({d.record.sha256 for d in self.netlist}) < len(self.netlist):
            raise InputError("--netlist gives one circuit twice, so it would not be unseen when left out: give it once")
        for number, (dataset, use) in enumerate(zip(self.netlist, self._uses(), strict=True)):
            design, own = design_and_warnings(dataset, self.cells, use=use)
            warnings += [warning for warning in own if warning.code == Code.MODE_NOT_HELD]
            report = progress.part(number, len(self.netlist) + 1)
            yield label(design.circuit, timing_of(design), self.samples / len(self.netlist), self.seed, report)

    def _on_unseen(self, unseen: "list[Unseen]") -> Iterator[Estimate]:
        """Means over the circuits."""
        from sercat.catalog.methods.logic._networks import mean_precision
        from sercat.models.bpnn.flow import WIDTH_PS_AT_LET

        for kind in dict.fromkeys(test.kind for test in unseen):
            own, details = [test for test in unseen if test.kind == kind], {"predictor": kind, "tested_on": UNSEEN}
            for let, error in zip(WIDTH_PS_AT_LET, np.mean([test.error for test in own], axis=0), strict=True):
                label = f"{kind}, {UNSEEN}, LET {let:g}"
                yield Estimate(
                    Subject(),
                    "mean_absolute_error",
                    Interval(error),
                    "1",
                    label=label,
                    let_MeV_cm2_mg=let,
                    details=details,
                )
            agreement = Interval(float(np.mean([test.top_tenth for test in own])))
            yield Estimate(Subject(), "top_tenth_agreement", agreement, "1", label=f"{kind}, {UNSEEN}", details=details)
        for test in (test for test in unseen if test.kind == self.design):
            whole = mean_precision(test.kind, "left out", test.score, Subject(device_of(self.netlist[test.circuit])))
            yield replace(whole, quantity="circuit_precision")

    def _warnings(
        self, scores: "dict[tuple[str, str], Score]", unseen: "list[Unseen]", counts: np.ndarray
    ) -> Iterator[Finding]:
        if counts.sum() < self.samples:
            yield Finding(
                Code.FEW_SAMPLES,
                f"these circuits gave only {counts.sum():,} of the {self.samples:,} samples: add larger ones",
            )
        if rare := [f"{(number + 1) / 10:g}" for number in np.flatnonzero(counts < _FEW_SAMPLES)]:
            yield Finding(
                Code.RARE_CLASSES,
                f"under {_FEW_SAMPLES} samples, too few to learn or to judge, fell in class {listed(rare, 10)}",
            )
        if not unseen:
            yield Finding(
                Code.NO_UNSEEN_CIRCUIT,
                "no circuit was left out, so nothing shows how it does on others: give --netlist twice or more",
            )
        tested_on = UNSEEN if unseen else HELD_OUT
        precision = {kind: score.mean_precision for (kind, where), score in scores.items() if where == tested_on}
        error = {kind: np.mean([test.error for test in unseen if test.kind == kind] or 0.0) for kind in precision}
        for kind in _SIMPLER[self.design]:
            loses = f"the network loses to {kind} on {tested_on}"
            if precision[kind] > precision[self.design]:
                yield Finding(
                    Code.LOSES_ON_PRECISION,
                    f"{loses}: precision {precision[self.design]:.3f} against {precision[kind]:.3f}",
                )
            if error[kind] < error[self.design]:
                yield Finding(
                    Code.LOSES_ON_ERROR,
                    f"{loses}: mean absolute error {error[self.design]:.3g} against {error[kind]:.3g}",
                )
        if precision[self.design] < _AIM:
            yield Finding(
                Code.LOW_PRECISION, f"the network's precision on {tested_on} is only {precision[self.design]:.2f}"
            )

    def compute(self) -> Result:
        from sercat.catalog.methods.logic._networks import (  # here, so that --help loads no compiler
            LABELS,
            by_class,
            mean_precision,
            network_table,
        )
        from sercat.models.bpnn import judging, predictors, samples

        of_circuits: list[Finding] = []
        circuits, rng = list(self._labelled(of_circuits)), stream(self.seed, 3)
        spread = samples.spread_over_classes(circuits, self.samples, rng)
        training, held_out = samples.split(spread, _TRAINING_SHARE, rng)
        if not (training.label.size and held_out.label.size):
            raise InputError("too few gates reach a flip-flop or an output to train on: give a larger --netlist")
        fitted = {kind: judging.fitted(kind, training, self.hidden, self.seed) for kind in predictors.KINDS}
        unseen = list(judging.left_out_in_turn(circuits, spread, self.hidden, self.seed))
        scores = {(kind, HELD_OUT): judging.score(predictor, held_out) for kind, predictor in fitted.items()}
        for kind in predictors.KINDS if unseen else ():
            scores[kind, UNSEEN] = judging.Score(*np.sum([test.score for test in unseen if test.kind == kind], axis=0))
        kept_first = sorted(scores, key=lambda key: (key[0] != self.design, key[1] != UNSEEN))
        estimates = [mean_precision(*key, scores[key], Subject()) for key in kept_first]
        estimates += self._on_unseen(unseen)
        estimates += [e for key in kept_first if key[0] == self.design for e in by_class(*key, scores[key], Subject())]
        for kind, size in itertools.product(predictors.INPUT_NAMES, self.compare_hidden):
            score = judging.score(judging.fitted(kind, training, size, self.seed), held_out)
            estimates.append(
                replace(mean_precision(kind, HELD_OUT, score, Subject(), hidden=size), quantity="sweep_precision")
            )
        warnings, network = (
            [*of_circuits, *self._warnings(scores, unseen, np.bincount(spread.label, minlength=10))],
            fitted[self.design].network,
        )
        assert network
        source = f"Trained on {listed([*map(device_of, self.netlist)], 20)}, with labels from {LABELS}"
        table = network_table(self.design, network, self.netlist, scores, warnings)
        return Result(estimates, {"network": Output("network", table, source)}, warnings)
