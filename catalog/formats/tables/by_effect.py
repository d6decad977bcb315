"""A sheet with a column for each effect gives rows for each effect."""

from dataclasses import replace

import numpy as np

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.wording import listed
from sercat.catalog.formats.tables import headers
from sercat.catalog.formats.tables.grid import Grid
from sercat.catalog.formats.tables.sources import Source, constant
from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.effects import UPSET, split_effect, usual_name
from sercat.catalog.kinds.fields import Kind
from sercat.catalog.kinds.table import map_text, stacked
from sercat.models.arrays import Floats
from sercat.models.errors import InputError

_YES_OR_NO = {"yes": "1", "y": "1", "true": "1", "x": "1", "no": "0", "n": "0", "false": "0", "none": "0"}


def _counts(source: Source) -> Floats | None:
    return source.cells.astype(float) if np.strings.isdecimal(source.cells).all() else None


def _note_the_total(sources: list[Source]) -> None:
    """A column of all events, beside those of each effect, is no effect of its own."""
    counted = [source for source in sources if source.gives("events") and source.position]
    for source in counted:
        others = [counts for other in counted if other is not source and (counts := _counts(other)) is not None]
        is_unnamed = not source.chosen and split_effect(source.header)[0] is None
        if is_unnamed and len(others) > 1 and np.array_equal(_counts(source), np.sum(others, axis=0)):  # type: ignore[arg-type]
            source.make_note()
            source.use = "note"


def _as_counts(source: Source, grid: Grid) -> Source:
    """Latch-up is often logged as yes or no."""
    cells = map_text(source.cells, lambda text: _YES_OR_NO.get(text.casefold(), text))
    if not source.gives("events") or np.array_equal(cells, source.cells):
        return source
    text = f'{grid.file}: each yes in "{source.header}" is taken as one event. If a run had more, give their number'
    grid.warnings.append(Finding(Code.FIELD_ASSUMED, text))
    return replace(source, cells=cells)


def _effect_source(effect: str, kind: Kind, size: int) -> Source:
    found = headers.match(kind, "effect")
    assert found
    return constant("", effect, found, size)


def sources_by_effect(sources: list[Source], kind: Kind, grid: Grid) -> list[list[Source]]:
    """For each effect, its own columns and those that all share. The first has the columns that name none."""
    _note_the_total(sources)
    effects = list(dict.fromkeys(source.match.effect for source in sources if source.match and source.match.effect))
    if not effects:
        return [sources]
    plain = [source for source in sources if not (source.match and source.match.effect)]
    upsets = [source for source in plain if source.match and source.match.field.per_effect]
    stated = [source for source in plain if source.gives("effect")]
    parts = []
    if upsets:
        parts.append(
            [replace(source) for source in plain] + ([] if stated else [_effect_source(UPSET, kind, grid.lines.size)])
        )
        for source in upsets:
            if source.gives("events") and not (stated or source.chosen or split_effect(source.header)[0]):
                text = (
                    f'"{source.header}" is taken as upsets. If it is another effect, give --column '
                    f'"effect:NAME={source.header}"'
                )
                grid.warnings.append(Finding(Code.FIELD_ASSUMED, f"{grid.file}: {text}"))
    elif stated and {usual_name(text.upper()) for text in stated[0].cells.tolist()} != set(effects):
        raise InputError(
            f"{grid.file} has columns for {listed(effects)}, and {stated[0].header} says otherwise. Drop one"
        )
    for effect in effects:
        own = [_as_counts(source, grid) for source in sources if source.match and source.match.effect == effect]
        given = {"effect", "bits", *(source.match.field.name for source in own if source.match)}
        shared = [s for s in plain if s not in upsets and not (s.match and s.match.field.name in given)]
        parts.append([*map(replace, shared + own), _effect_source(effect, kind, grid.lines.size)])
    return parts


def _without_uncounted(draft: Draft, kind: Kind) -> Draft:
    """An empty cell may mean none, or not watched for. To take it as none could only flatter the part."""
    results = [field.name for field in kind.fields if field.per_effect and field.name in draft.columns]
    counted = np.any([draft.has(name) for name in results], axis=0) if results else np.ones(draft.lines.size, bool)
    if not counted.all():
        problem = "the cell is empty, so this run is left out for this effect. If none was seen, write 0"
        draft.warn(Code.LINES_SET_ASIDE, ~counted, results[0], problem)
        draft.reorder(np.flatnonzero(counted))
    return draft


def joined(drafts: list[Draft], kind: Kind) -> Draft:
    if len(drafts) == 1:
        return drafts[0]
    drafts = [_without_uncounted(draft, kind) for draft in drafts]
    whole = Draft(drafts[0].file, np.concatenate([draft.lines for draft in drafts]))
    whole.columns = stacked([draft.table for draft in drafts])
    for name in dict.fromkeys(name for draft in drafts for name in draft.twins):
        whole.twins[name] = np.concatenate([draft.twin(name) for draft in drafts])
    for draft in drafts:
        for into, own in ((whole.headers, draft.headers), (whole.twin_headers, draft.twin_headers)):
            into |= {
                name: header if into.get(name, header) == header else f"{into[name]} or {header}"
                for name, header in own.items()
            }
        whole.header_units |= draft.header_units
        whole.named_conditions |= draft.named_conditions
    whole.unread_headers = list(dict.fromkeys(header for draft in drafts for header in draft.unread_headers))
    whole.warnings = list(dict.fromkeys(warning for draft in drafts for warning in draft.warnings))
    return whole
