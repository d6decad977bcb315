"""The ways in which radiation causes an event, and how people spell them."""

import re

LOW_ENERGY_PROTON, TRAPPED_PROTON = "low-energy-proton", "trapped-proton"
MECHANISM_NAMES = {
    "heavy-ion": "heavy ions",
    "proton": "protons",
    LOW_ENERGY_PROTON: "low-energy protons",
    TRAPPED_PROTON: "trapped protons",
    "neutron": "fast neutrons",
    "thermal-neutron": "thermal neutrons",
    "alpha": "alphas",
}
SPELLINGS = {
    "heavy-ion": "(heavy )?ions?",
    "proton": "protons?",
    LOW_ENERGY_PROTON: "low energy protons?",
    TRAPPED_PROTON: "trapped protons?",
    "neutron": "(fast )?neutrons?",
    "thermal-neutron": "thermals?( neutrons?)?",
    "alpha": "alphas?( particles?)?",
}


def plain(text: str) -> str:
    return " ".join(re.split(r"[\s_-]+", text.casefold())).strip()


def mechanism_named(text: str) -> str | None:
    return next((mechanism for mechanism, words in SPELLINGS.items() if re.fullmatch(words, plain(text))), None)
