"""The kind `parts`: a board's parts list, with how each part is used."""

from dataclasses import replace

from sercat.catalog.common.findings import Code
from sercat.catalog.kinds import dimensions as unit
from sercat.catalog.kinds import fields
from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.fields import Field, Kind, spellings

# The flips in a word that each corrects. Parity only detects them.
CORRECTS = {"none": 0, "parity": 0, "sec-ded": 1, "dec-ted": 2, "tmr": 1}
_PROTECTIONS = spellings(
    none="none|no|unprotected|off",
    parity="parity|crc",
    sec_ded="secded|sec/ded|sec|ecc|edac|hamming",
    dec_ted="dected|dec/ted|dec",
    tmr="tmr|triplicated|triplemodularredundancy",
)
_FIELDS = (
    replace(fields.DEVICE, aliases=f"{fields.DEVICE.aliases}|mpn?|part no?"),
    Field("designator", "text", "designator|ref des|refdes|reference designator|ref?|function?|name?"),
    Field("quantity", "count", "quantity|qty|count|number|pieces|pcs", sign="not negative"),
    Field("bits_used", "count", "bits used|used bits|bits in use|bits|memory used", unit.BITS, "bits", "positive"),
    Field(
        "powered_share",
        "number",
        "powered share|share of time powered|share powered|time powered|powered|duty cycle|duty|on time|on share",
        unit.SHARE,
        sign="not negative",
    ),
    Field(
        "derating",
        "number",
        "derating|derating factor|avf|vulnerability|critical share",
        unit.SHARE,
        sign="not negative",
    ),
    Field("protection", "text", "protection|mitigation|ecc|edac|error correction", choices=_PROTECTIONS),
    Field(
        "word_bits", "count", "word bits|word width|word size|word length|bits per word", unit.BITS, "bits", "positive"
    ),
    Field("interleave", "count", "interleave|interleaving|interleave distance", sign="positive"),
    Field(
        "scrub_s", "number", "scrub|scrub period|scrub interval|scrub time|scrubbing", unit.SECONDS, None, "positive"
    ),
    Field("recovery_s", "number", "recovery|recovery time|mttr|reboot time|outage", unit.SECONDS, None, "not negative"),
    *(condition for condition in fields.TEST_CONDITIONS if condition.name in ("vdd_V", "temperature_C", "lot")),
)


def _finish(draft: Draft) -> None:
    draft.require("device")
    draft.require("quantity")
    for name in ("powered_share", "derating"):
        problem = f"{{value}} is above 1. If the column is in percent, give --unit {name}=percent"
        draft.refuse(draft.numbers(name) > 1, name, problem)
    for name in ("quantity", "powered_share", "derating"):
        draft.warn(Code.UNUSUAL_VALUE, draft.numbers(name) == 0, name, "{value} leaves this part's upsets out")
    draft.refuse(draft.numbers("word_bits") > draft.numbers("bits_used"), "word_bits", "{value} is more than are used")


PARTS = Kind("parts", "parts_rows", _FIELDS, _finish, usual_origin="published", kept_by_hand=True)
