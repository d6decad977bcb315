"""A structure or a circuit as people write it."""

import re

import numpy as np

from sercat.catalog.formats.reading import Reading, ReadOptions
from sercat.catalog.formats.tables.text import labels_in
from sercat.catalog.kinds.draft import ColumnReading, Draft
from sercat.catalog.kinds.fields import Kind
from sercat.models.errors import InputError


def recognises(head: str) -> bool:
    """Anything but the table that `sercat export` writes."""
    return not (head.startswith("PK\x03\x04") or re.search(r'^\W*part"?\s*[,;\t]\s*"?item', head, re.MULTILINE | re.I))


def read(data: bytes, file: str, kind: Kind, options: ReadOptions) -> Reading:
    from sercat.catalog.common import toml_files
    from sercat.catalog.kinds.devices import structure_rows

    for option in options.given():
        raise InputError(f"{file} is TOML, which says all itself: leave out --{option.replace('_', '-')}")
    text = toml_files.decoded(data, file)
    model = structure_rows.MODELS[kind.name]
    columns = structure_rows.columns_of(
        toml_files.validated(model, toml_files.parsed(text, file), file, structure_rows.MANUALS[model])
    )
    draft = Draft(file, np.arange(1, columns["key"].size + 1), columns)
    comments = (line.strip() for line in text.splitlines() if line.lstrip().startswith("#"))
    return Reading("TOML", draft, [ColumnReading(name, name) for name in columns], labels=labels_in(comments))
