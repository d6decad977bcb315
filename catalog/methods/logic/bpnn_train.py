"""The method `bpnn-train`."""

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
from sercat.catalog.kinds.logic.network import HELD_OUT, SINGLE_HELD_OUT, SINGLE_UNSEEN, UNSEEN
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.methods.logic._designs import SIMULATION_NOT_NETWORK, design_and_warnings, device_of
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
    from sercat.models.bpnn.samples import Labelled, Samples

_FEW_SAMPLES, _AIM = 30, 0.9
_SIMPLER = {
    "paper": ("product", "zero-delay"),
    "paper-setting": ("product", "real-product", "zero-delay"),
    "variant": ("product", "paper", "zero-delay"),
}
_BY_CLASS = {
    ("paper-setting", SINGLE_UNSEEN),
    ("paper-setting", SINGLE_HELD_OUT),
    ("paper", UNSEEN),
    ("paper", HELD_OUT),
}
Hidden = Annotated[int, Field(ge=1, le=500)]


class BpnnTrain(Method):
    """Train a network that tells how likely a pulse is to reach a flip-flop (Song et al.), and judge it.

    The paper's network is scored in the paper's setting (paper-setting: real signal probabilities, single-path pairs)
    and in a harder one (paper: side inputs at 0.5, all pairs). So are rules with no network, and a variant that
    corrects a zero-delay simulation. Each is held against the simulator: on held-out samples, and on each circuit in
    turn when the others alone did the training.
    """

    title = "Training of a propagation network"
    assumptions = (
        "The labels come from sercat's gate-level simulator, where the paper used SPICE. Each is the share of 4,096"
        " pulses that arrive, at one of the paper's four widths.",
        "A pair is a gate and a net that a flip-flop or an output watches. In the paper's setting (paper-setting), pass"
        " probabilities come from the circuit's own signals, and only pairs that one path joins are samples. That is"
        " sercat's reading: the paper draws one path a sample, and does not say what it did where paths reconverge.",
        "The predictors paper and product take every side input at 0.5. They see only the likeliest path of a pair,"
        " while its label counts all paths. So their scores are not those of the paper's method at its best.",
        "Stages past the 20th are multiplied into the 20th.",
        SIMULATION_NOT_NETWORK,
        "Samples are spread over the ten classes as evenly as the circuits allow, and a rare class has few. The mean"
        " precision counts a class that has samples but is never predicted as zero.",
    )
    revisions = (
        "an error is a change in what a flip-flop stores, and supplies are constants",
        "the paper's network is also scored in the paper's setting; the other weights and scores are unchanged",
    )
    headline = ("mean_precision",)
    scope = (
        "The mean over the classes of Eq. 10. The variant's precision comes from the zero-delay simulation that it is"
        " fed, not from its network. Song et al.'s network is paper-setting with real signal probabilities and"
        " single-path pairs, and paper with side inputs at 0.5 and all pairs. The others use no network."
    )
    yields = ("network",)
    tolerance = 1e-2  # rounding can move a sample over the edge of a class

    netlist: Annotated[tuple[InstanceOf[Dataset], ...], Input("netlist")] = Field(
        min_length=1, max_length=100, description="A training circuit. Repeat it."
    )
    cells: Cells
    design: Literal["variant", "paper", "paper-setting"] = Field(
        "variant",
        description="The network that is kept; all are scored. paper-setting is the paper's, with real signal"
        " probabilities and single-path pairs. paper takes side inputs at 0.5, and all pairs.",
    )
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

    def _labelled(self, warnings: list[Finding]) -> "Iterator[tuple[Labelled, Labelled]]":
        """Each circuit with side inputs at 0.5, and with its own signals."""
        from sercat.models.bpnn.samples import label, with_real_signals

        if len({d.record.sha256 for d in self.netlist}) < len(self.netlist):
            raise InputError("--netlist gives one circuit twice, so it would not be unseen when left out: give it once")
        for number, (dataset, use) in enumerate(zip(self.netlist, self._uses(), strict=True)):
            design, own = design_and_warnings(dataset, self.cells, use=use)
            warnings += [warning for warning in own if warning.code == Code.MODE_NOT_HELD]
            report = progress.part(number, len(self.netlist) + 1)
            timing = timing_of(design)
            labelled = label(design.circuit, timing, self.samples / len(self.netlist), self.seed, report)
            yield labelled, with_real_signals(labelled, design.circuit, timing, self.seed)

    def _on_unseen(self, unseen: "list[Unseen]") -> Iterator[Estimate]:
        """Means over the circuits."""
        from sercat.catalog.methods.logic._networks import label_of, mean_precision
        from sercat.models.bpnn.flow import WIDTH_PS_AT_LET

        for kind in dict.fromkeys(test.kind for test in unseen):
            own, details = [test for test in unseen if test.kind == kind], {"predictor": kind, "tested_on": UNSEEN}
            for let, error in zip(WIDTH_PS_AT_LET, np.mean([test.error for test in own], axis=0), strict=True):
                label = f"{label_of(kind, UNSEEN)}, LET {let:g}"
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
            label = label_of(kind, UNSEEN)
            yield Estimate(Subject(), "top_tenth_agreement", agreement, "1", label=label, details=details)
        for test in (test for test in unseen if test.kind == self.design):
            whole = mean_precision(test.kind, "left out", test.score, Subject(device_of(self.netlist[test.circuit])))
            yield replace(whole, quantity="circuit_precision")

    def _by_class(self, scores: "dict[tuple[str, str], Score]") -> Iterator[Estimate]:
        """`precision` and `recall` are always the kept network's. The paper's two settings have their own quantity."""
        from sercat.catalog.methods.logic._networks import by_class

        for key in (key for key in scores if key[0] == self.design):
            yield from by_class(*key, scores[key], Subject())
        for key in (key for key in scores if key in _BY_CLASS and key[0] != self.design):
            for estimate in by_class(*key, scores[key], Subject()):
                if estimate.quantity == "precision":
                    yield replace(estimate, quantity="compared_precision")

    def _sweep(
        self, key: tuple[str, str], training: "Samples", held_out: "Samples", own: "Score"
    ) -> Iterator[Estimate]:
        """`own` is the score with --hidden units, which need no second training."""
        from sercat.catalog.methods.logic._networks import mean_precision
        from sercat.models.bpnn.judging import fitted, score

        for size in self.compare_hidden:
            found = own if size == self.hidden else score(fitted(key[0], training, size, self.seed), held_out)
            yield replace(mean_precision(*key, found, Subject(), hidden=size), quantity="sweep_precision")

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
        tested_on = next(where for where in (UNSEEN, HELD_OUT, SINGLE_HELD_OUT) if (self.design, where) in scores)
        precision = {kind: score.mean_precision for (kind, where), score in scores.items() if where == tested_on}
        error = {kind: np.mean([test.error for test in unseen if test.kind == kind] or 0.0) for kind in precision}
        for kind in (kind for kind in _SIMPLER[self.design] if kind in precision):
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
        from sercat.catalog.methods.logic import _paper_setting  # here, so that --help loads no compiler
        from sercat.catalog.methods.logic._networks import LABELS, mean_precision, network_table
        from sercat.models.bpnn import judging, samples
        from sercat.models.bpnn.predictors import KINDS, PAPER, PAPER_SETTING, VARIANT

        warnings: list[Finding] = []
        circuits, with_signals = zip(*self._labelled(warnings), strict=True)
        spread = samples.spread_over_classes(circuits, self.samples, rng := stream(self.seed, 3))
        training, held_out = samples.split(spread, samples.TRAINING_SHARE, rng)
        if not (training.label.size and held_out.label.size):
            raise InputError("too few gates reach a flip-flop or an output to train on: give a larger --netlist")
        same_with_signals = samples.spread_over_classes(with_signals, self.samples, stream(self.seed, 3))
        setting = _paper_setting.judge(with_signals, same_with_signals, self.samples, self.hidden, self.seed)
        fitted = {kind: judging.fitted(kind, training, self.hidden, self.seed) for kind in KINDS}
        kept = setting.network if self.design == PAPER_SETTING else fitted[self.design]
        if not (kept and kept.network):
            raise InputError("too few gates have a single path for --design paper-setting: give a larger --netlist")

        left_out = list(judging.left_out_in_turn(circuits, spread, self.hidden, self.seed))
        unseen = left_out + setting.unseen
        scores = {(kind, UNSEEN): score for kind, score in judging.summed_by_kind(left_out).items()}
        scores |= {(kind, HELD_OUT): judging.score(predictor, held_out) for kind, predictor in fitted.items()}
        scores |= setting.scores
        scores = {key: scores[key] for key in sorted(scores, key=lambda key: key[0] != self.design)}
        estimates = [mean_precision(*key, score, Subject()) for key, score in scores.items()]
        estimates += _paper_setting.coverage_estimates(circuits, devices := [*map(device_of, self.netlist)])
        estimates += self._on_unseen(unseen)
        estimates += self._by_class(scores)
        for key in ((PAPER, HELD_OUT), (VARIANT, HELD_OUT)):
            estimates += self._sweep(key, training, held_out, scores[key])
        if (key := (PAPER_SETTING, SINGLE_HELD_OUT)) in scores:
            estimates += self._sweep(key, setting.training, setting.held_out, scores[key])

        coverage, labels = _paper_setting.coverage_warning(circuits, setting), spread.label
        if self.design == PAPER_SETTING:
            labels = np.concatenate([setting.training.label, setting.held_out.label])
        warnings += self._warnings(scores, unseen, np.bincount(labels, minlength=10))
        caveats = [*warnings, coverage] if self.design == PAPER_SETTING else warnings
        table = network_table(self.design, kept.network, self.netlist, scores, caveats)
        source = f"Trained on {listed(devices, 20)}, with labels from {LABELS}"
        return Result(estimates, {"network": Output("network", table, source)}, [*warnings, coverage])
