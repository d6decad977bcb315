"""The sources of a chip's failures, their sum, and the list of what to harden."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.devices.rates import StoredRate, upset_rates
from sercat.catalog.kinds.measured.spectra import particle_of
from sercat.catalog.kinds.table import Table, rounded, texts
from sercat.catalog.methods.logic._cycles import block_of
from sercat.models.arrays import Floats, Indices
from sercat.models.errors import InputError
from sercat.models.logic import hardening
from sercat.models.logic.binding import Design
from sercat.models.logic.fates import DETECTED, FAILURE, LATENT
from sercat.models.statistics.interval import Interval

if TYPE_CHECKING:
    from sercat.models.logic.derating import Fates


def rates_of_a_bit(datasets: Sequence[Dataset], spectrum: Dataset, option: str) -> list[StoredRate]:
    rates = upset_rates(datasets, option)
    for rate in rates:
        name = f"{option} {rate.estimate or rate.dataset.name}"
        is_elsewhere = (
            rate.environment != spectrum.record.environment and rate.spectrum_sha256 != spectrum.record.sha256
        )
        if rate.spectrum_sha256 and is_elsewhere and rate.mechanism in (particle_of(spectrum), "heavy-ion", "proton"):
            raise InputError(f"{name} is for {rate.environment}, and --spectrum is {spectrum.name}: give the same")
    return rates


def flips_per_bit_day(rates: Sequence[StoredRate]) -> Interval:
    """An event may flip several bits. A rate with only an upper limit stands at that limit."""
    flips = [max(rate.flips_per_event or 1.0, 1.0) for rate in rates]
    values = [rate.interval.value or rate.highest for rate in rates]
    lows = [
        value if rate.interval.upper is None else rate.interval.lower or 0.0
        for rate, value in zip(rates, values, strict=True)
    ]
    return Interval(*(float(np.dot(flips, ends)) for ends in (values, lows, [rate.highest for rate in rates])))


def added(intervals: Sequence[Interval]) -> Interval:
    """End to end, as if their errors went together."""
    return Interval(*(sum(getattr(each, end) or 0.0 for each in intervals) for end in ("value", "lower", "upper")))


class Item(NamedTuple):
    name: str
    net: str
    cell: str
    block: str
    added_um2: float


@dataclass(frozen=True)
class Source:
    """The flip-flops or the gates. `raw` turns their fates into a rate for a day."""

    type: str
    items: list[Item]
    fates: "Fates"
    raw: Interval

    def rate(self, fates: Sequence[int], confidence: float) -> Interval:
        shares = vars(self.fates.total(fates, confidence)).values()
        return Interval(*(share * raw for share, raw in zip(shares, vars(self.raw).values(), strict=True)))

    def failures(self, confidence: float) -> Interval:
        """A latent error may yet fail, so the upper end holds those too."""
        seen = self.rate([FAILURE], confidence)
        upper = max(seen.upper or 0.0, self.rate([FAILURE, LATENT], confidence).upper or 0.0)
        return Interval(seen.value, seen.lower, upper)

    @property
    def per_day(self) -> Floats:
        """By item and fate."""
        return self.fates.by_item * (self.raw.value or 0.0)

    @property
    def highest_halves(self) -> Floats:
        return np.asarray(self.fates.halves[:, :, :DETECTED].sum(axis=2) * (self.raw.upper or 0.0))


def flip_flop_items(design: Design) -> list[Item]:
    items = []
    for store in design.circuit.storage.stores:
        cell = design.flip_flops[store.instance]
        added_um2 = hardening.FLIP_FLOP_COST * cell.area_um2 / max(len(cell.bits), 1)
        items.append(Item(store.name, store.net, cell.name, block_of(store.instance, store.net), added_um2))
    return items


def gate_items(design: Design) -> list[Item]:
    cells = design.instances
    return [
        Item(g.name, g.net, cells[g.name].name, block_of(g.name, g.net), hardening.GATE_COST * cells[g.name].area_um2)
        for g in design.circuit.gates
    ]


def by_block(sources: Sequence[Source], memories: dict[str, float]) -> Iterator[tuple[str, dict[str, float]]]:
    """The failures of each block below the top, by source, with the most first."""
    blocks: dict[str, dict[str, float]] = {}
    rates = [
        (s.type, item.block, rate)
        for s in sources
        for item, rate in zip(s.items, s.per_day[:, FAILURE].tolist(), strict=True)
    ]
    for type, block, rate in (*rates, *(("memory", block_of(name, ""), rate) for name, rate in memories.items())):
        own = blocks.setdefault(block.partition("/")[0], {})
        own[type] = own.get(type, 0.0) + rate
    yield from sorted(blocks.items(), key=lambda block: -sum(block[1].values()))


def shortest_list(sources: Sequence[Source], limit_per_day: float, confidence: float) -> Indices | None:
    """Among the items of all sources in turn, by the upper end of the interval."""
    halves = np.concatenate([np.zeros((0, 2)), *(source.highest_halves for source in sources)])
    upper = added([source.failures(confidence) for source in sources]).upper or 0.0
    if upper <= limit_per_day:
        return np.zeros(0, np.intp)
    return hardening.shortest_list(halves, max(upper - float(halves.sum()) / 2, 0.0), limit_per_day)


def hardening_table(sources: Sequence[Source], memories_per_day: float, listed: Indices | None) -> Table:
    items = [item for source in sources for item in source.items]
    per_day, added_um2 = np.concatenate([source.per_day for source in sources]), np.array([i.added_um2 for i in items])
    order, list_rank = hardening.best_first(per_day[:, FAILURE], added_um2), np.full(len(items), np.nan)
    if listed is not None:
        list_rank[listed] = np.arange(1, listed.size + 1)
    columns = {
        "type": texts(source.type for source in sources).repeat([len(source.items) for source in sources]),
        **{name: texts(getattr(item, name) for item in items) for name in ("name", "net", "cell", "block")},
        "rate_per_day": rounded(per_day[:, FAILURE]),
        "latent_per_day": rounded(per_day[:, LATENT]),
        "added_um2": rounded(added_um2),
        "shortest_list_rank": list_rank,
    }
    running = {
        "rank": np.arange(1.0, order.size + 1),
        "spent_um2": rounded(np.cumsum(added_um2[order])),
        "remaining_per_day": rounded(hardening.left_after(per_day[order, FAILURE])[1:] + memories_per_day),
    }
    return Table.of({name: column[order] for name, column in columns.items()} | running)
