"""TOML files that people write: read within limits, with each mistake reported by its key."""

import json
import re
import tomllib
import unicodedata
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from sercat.catalog.common import limits
from sercat.models.errors import InputError

M = TypeVar("M", bound=BaseModel)


def decoded(data: bytes, file: str) -> str:
    limits.require_at_most(file, len(data), limits.MAX_TOML_BYTES, "bytes")
    try:
        text = data.decode("utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"{file} is not UTF-8, as TOML must be: save it so") from None
    return re.sub("\r\n?", "\n", unicodedata.normalize("NFC", text).replace("\u00a0", " "))


def parsed(text: str, file: str) -> dict[str, Any]:
    try:
        fields = tomllib.loads(text)
    except ValueError as error:
        raise InputError(f"{file} is not valid TOML: {error}") from None
    except RecursionError:
        raise InputError(f"{file} is past the limit of {limits.MAX_NESTING} levels of nesting: flatten it") from None
    limits.require_shallow(file, fields)
    return fields


def _problem(error: Any) -> str:
    if error["type"] == "extra_forbidden":
        return "there is no such key"
    text = error["msg"].removeprefix("Value error, ")
    given = f", not {error['input']!r}" if text.startswith("Input") and len(repr(error["input"])) < 60 else ""
    return str(text[0].lower() + text[1:] + given)


def validated(model: type[M], fields: dict[str, Any], file: str, manual: str) -> M:
    try:
        return model.model_validate(fields)
    except ValidationError as failure:
        problems = (
            f"{file}, key {'.'.join(str(part + 1 if isinstance(part, int) else part) for part in error['loc'])}: "
            + _problem(error)
            for error in failure.errors()[:5]
        )
        raise InputError("\n".join(problems) + f". {manual} describes the format") from None


def spelled(value: object) -> str:
    """As the right side of a key in TOML."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{json.dumps(key)} = {spelled(item)}" for key, item in value.items()) + " }"
    return f"[{', '.join(map(spelled, value))}]" if isinstance(value, list) else json.dumps(value, ensure_ascii=False)
