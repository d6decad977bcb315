"""What `bpnn-train` finds in the paper's setting, beside the scores on all pairs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds.logic.network import SINGLE_HELD_OUT, SINGLE_UNSEEN, UNSEEN
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.runs.results import Estimate
from sercat.models.batches import stream
from sercat.models.bpnn import judging, samples, single_paths
from sercat.models.bpnn.judging import Score, Unseen
from sercat.models.bpnn.predictors import PAPER_SETTING, Predictor
from sercat.models.bpnn.samples import Labelled, Samples
from sercat.models.bpnn.single_paths import Coverage
from sercat.models.statistics.interval import Interval


@dataclass(frozen=True)
class PaperSetting:
    """`network` is None where too few gates have a single path. `unseen` is on all pairs."""

    training: Samples
    held_out: Samples
    network: Predictor | None = None
    scores: dict[tuple[str, str], Score] = field(default_factory=dict)
    unseen: list[Unseen] = field(default_factory=list)


def judge(circuits: Sequence[Labelled], of_all_pairs: Samples, count: int, hidden: int, seed: int) -> PaperSetting:
    """The circuits and the samples have real signals in their stages."""
    rng = stream(seed, 4)
    single = samples.spread_over_classes([single_paths.only_single(circuit) for circuit in circuits], count, rng)
    training, held_out = samples.split(single, samples.TRAINING_SHARE, rng)
    if not (training.label.size and held_out.label.size):
        return PaperSetting(training, held_out)
    network = judging.fitted(PAPER_SETTING, training, hidden, seed)
    turns = list(single_paths.left_out_in_turn(circuits, single, of_all_pairs, hidden, seed))
    scores = {}
    for kind, score in single_paths.scores_beside_rules(network, held_out).items():
        if any(by_kind[kind].samples.any() for by_kind, _ in turns):
            scores[kind, SINGLE_UNSEEN] = Score.summed([by_kind[kind] for by_kind, _ in turns])
        scores[kind, SINGLE_HELD_OUT] = score
    unseen = [whole for _, whole in turns]
    scores |= {(kind, UNSEEN): score for kind, score in judging.summed_by_kind(unseen).items()}
    return PaperSetting(training, held_out, network, scores, unseen)


def coverage_estimates(circuits: Sequence[Labelled], devices: Sequence[str]) -> Iterator[Estimate]:
    """Of all circuits together, and of each."""
    groups: list[tuple[str | None, Sequence[Labelled]]] = [(None, circuits)]
    groups += [(device, [c]) for device, c in zip(devices, circuits, strict=True) if c.pair_share.any()]
    for device, some in groups:
        kept = Coverage.of(some)
        for quantity, share, label in (
            ("single_path_share", kept.share_of_pairs, f"of {kept.pairs:,} labelled pairs"),
            ("single_path_arrival_share", kept.share_of_arrivals, "of the pulses that arrive"),
        ):
            yield Estimate(Subject(device), quantity, Interval(share), "1", label=label, details={"pairs": kept.pairs})


def coverage_warning(circuits: Sequence[Labelled], setting: PaperSetting) -> Finding:
    if setting.network is None:
        return Finding(Code.SINGLE_PATHS_ONLY, "too few gates have a single path to score the paper's setting")
    kept = Coverage.of(circuits)
    return Finding(
        Code.SINGLE_PATHS_ONLY,
        f"the paper's setting (paper-setting) learns from single-path pairs alone: {kept.share_of_pairs:.0%} of the"
        f" pairs here, with {kept.share_of_arrivals:.0%} of the pulses that arrive. The predictor named paper is the"
        " same network on all pairs, with every side input at 0.5",
    )
