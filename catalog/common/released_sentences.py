"""The codes of sentences that come without one: from format version 1, or in the caveats of an exported table.

Decisions rest on these. A sentence here never changes: to reword a warning, add its new wording beside the old.
"""

from sercat.catalog.common.findings import Code

_IN_SAMPLE_OPENING = "in-sample: "
SENTENCES = {
    "only one LET or energy has events, so the data do not fix the curve, nor its interval: see upper-bound": (
        Code.ONE_POINT
    ),
    "the runs below 10 MeV show a direct-ionisation peak, which no rising curve follows. They are set aside,"
    " and upsets by low-energy protons are not in the rate": Code.DIRECT_IONISATION,
    "this orbit is inside the radiation belts, but trapped protons are left out, and they often give most of the rate."
    " Install the extra aep8 (pip install aep8), and compute the spectra again": Code.NO_TRAPPED_PROTONS,
    "the spectrum is that outside the spacecraft, with no shielding": Code.UNSHIELDED,
}
# No catalog of format version 1 holds these, but an exported table may.
_ALL_WORDINGS = SENTENCES | {
    "the runs below 10 MeV show a direct-ionisation peak, which no rising curve follows. They are set aside here,"
    " and the method low-energy-protons rates them": Code.DIRECT_IONISATION,
    "free air has few thermal neutrons, but fuel and passengers make many more: give --thermal-ratio, as measured in"
    " a cabin": Code.NO_CABIN,
}


def released_code(text: str, otherwise: Code = Code.UNCODED) -> str:
    """A run's own list puts the subjects, in brackets, before the sentence."""
    if text.startswith(_IN_SAMPLE_OPENING) or f"] {_IN_SAMPLE_OPENING}" in text:
        return Code.IN_SAMPLE.value
    return next((code for sentence, code in _ALL_WORDINGS.items() if text.endswith(sentence)), otherwise).value
