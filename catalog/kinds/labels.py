"""A dataset's name and labels."""

import re
from collections.abc import Mapping
from typing import Any

from sercat.catalog.common.wording import shortened
from sercat.catalog.kinds import kind_named
from sercat.catalog.kinds.dataset import DESCRIPTION, Version
from sercat.models.errors import InputError

ORIGINS = ("measured", "published", "computed", "synthetic")

SPECTRUM_LABELS = ("environment", *DESCRIPTION)
LABELS = ("source", "licence", "origin", "second_hand", *SPECTRUM_LABELS)

_FLAGS = {"true": True, "yes": True, "y": True, "1": True, "false": False, "no": False, "n": False, "0": False}

_LONGEST_NAME = 200


def require_name(name: str) -> None:
    if not 0 < len(name) <= _LONGEST_NAME or "@" in name or name != name.strip() or not name.isprintable():
        raise InputError(
            f'"{shortened(name)}" cannot name a dataset:'
            f" give --name up to {_LONGEST_NAME} printable characters, without @"
        )


def parsed_labels(given: Mapping[str, str]) -> dict[str, Any]:
    labels: dict[str, Any] = {name: value.strip() or None for name, value in given.items()}
    if "origin" in given:
        labels["origin"] = given["origin"].strip().casefold()
        if labels["origin"] not in ORIGINS:
            raise InputError(f'origin "{given["origin"]}" is not known: give --set origin={"|".join(ORIGINS)}')
    if "second_hand" in given:
        if given["second_hand"].strip().casefold() not in _FLAGS:
            raise InputError(f'second_hand "{given["second_hand"]}" is not known: give --set second_hand=true|false')
        labels["second_hand"] = _FLAGS[given["second_hand"].strip().casefold()]
    return labels


def labels_to_export(record: Version) -> dict[str, str]:
    """The labels that a reader would not assume by itself."""
    origin = "synthetic" if record.synthetic else record.origin
    labels = {
        "source": record.source,
        "licence": record.licence,
        "origin": origin if origin != kind_named(record.kind).usual_origin else None,
        "second_hand": "true" if record.second_hand else None,
        "environment": record.environment if record.environment != record.first_name else None,
        **record.description,
    }
    return {name: value for name, value in labels.items() if value}


def split_ref(ref: str) -> tuple[str, int | None]:
    numbered = re.fullmatch(r"(.+)@([0-9]{1,9})", ref)
    return (numbered[1], int(numbered[2])) if numbered else (ref, None)
