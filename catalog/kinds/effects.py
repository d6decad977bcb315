"""The single-event effects: their nature, and how people spell them."""

import re
from functools import lru_cache

UPSET = "SEU"
LATCH_UP = "SEL"
DESTRUCTIVE = (LATCH_UP, "SEB", "SEGR")
# These belong to the device, whatever its bits. Upsets, and effects of the user's own naming, belong to bits.
OF_DEVICE = (*DESTRUCTIVE, "SEFI", "SET", "SDC", "DUE")
_SPELLINGS = {
    "SEL": "sels?|u?latch ?ups?|latch(?:es)?",
    "SEB": "sebs?|burn ?outs?",
    "SEGR": "segrs?|(?:gate )?ruptures?",
    "SEFI": "sefis?|functional interrupt(?:ion)?s?",
    "SET": "[ad]?sets?|transients?|glitch(?:es)?",
    "SDC": "sdcs?|silent data corruptions?",
    "DUE": "dues?|detected un(?:recoverable|correctable) errors?",
    UPSET: "seus?|upsets?",
}
_PATTERNS = {
    effect: re.compile(rf"(?<![^\W_])(?:single event )?n?(?:{words})(?![^\W_])".replace(" ", r"[\s_-]"), re.IGNORECASE)
    for effect, words in _SPELLINGS.items()
}
_EMPTY_BRACKETS = re.compile(r"[(\[]\s*(y/n|yes/no)?\s*[)\]]", re.IGNORECASE)


def split_effect(text: str) -> tuple[str | None, str]:
    """The one effect that a text names, if any, and the rest of the text."""
    named = [effect for effect, pattern in _PATTERNS.items() if pattern.search(text)]
    if len(named) != 1 or text.strip() in ("Set", "Due"):  # ordinary words, when so written
        return None, text
    return named[0], _EMPTY_BRACKETS.sub("", _PATTERNS[named[0]].sub("", text)).strip(" _-:?")


@lru_cache(1000)
def usual_name(effect: str) -> str:
    """SEL for LATCH-UP. An effect of the user's own keeps its name."""
    named, rest = split_effect(effect)
    return named if named and not rest else effect
