"""PHITS tallies: T-Deposit as a response, and T-Track and T-Cross as a spectrum."""

import re
from dataclasses import dataclass, replace

import numpy as np

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.wording import listed, shortened
from sercat.catalog.formats.reading import Reading, ReadOptions
from sercat.catalog.formats.tables.columns import apply_settings
from sercat.catalog.formats.tables.text import ascii_lines
from sercat.catalog.formats.tallies import deposits
from sercat.catalog.kinds.draft import ColumnReading, Draft
from sercat.catalog.kinds.fields import Kind
from sercat.catalog.kinds.table import texts
from sercat.models.arrays import Floats, Indices
from sercat.models.errors import InputError

_SECTION = re.compile(r"^[ \t]*\[[ \t]*T[ \t]*-([\w \t-]{1,40})\]", re.IGNORECASE | re.MULTILINE)
_KIND_OF_TALLY = {"T-Deposit": "response", "T-Track": "spectrum", "T-Cross": "spectrum"}
_SUM_TOLERANCE = 2e-3  # edges and values are printed to five digits


@dataclass(frozen=True)
class _Page:
    """A row of `numbers` holds a bin's edges, and then a value and its relative error for each particle."""

    particles: list[str]
    numbers: Floats
    lines: Indices
    sums: list[float]

    def values(self, particle: str) -> Floats:
        return self.numbers[:, 2 + 2 * self.particles.index(particle)]

    def errors(self, particle: str) -> Floats:
        return self.values(particle) * self.numbers[:, 3 + 2 * self.particles.index(particle)]


def recognises(head: str) -> bool:
    return _SECTION.search(head) is not None


def _settings(lines: list[str]) -> dict[str, str]:
    pairs = (re.match(r"\s*([\w-]+)\s*=\s*([^#]*)", line) for line in lines)
    return {pair[1].lower(): pair[2].strip() for pair in pairs if pair}


def _require(settings: dict[str, str], wanted: dict[str, tuple[str, ...]], tally: str, file: str) -> None:
    for name, allowed in wanted.items():
        if (value := settings.get(name, "").lower()) not in allowed:
            raise InputError(
                f"{file} is a {tally} tally with {name} = {shortened(value) or '(nothing)'}, which is not read."
                f" Run it with {name} = {' or '.join(filter(None, allowed))}"
            )


def _numbers(words: list[str], count: int, place: str) -> list[float]:
    try:
        numbers = [float(re.sub(r"(?<=\d)(?=[+-]\d{3}$)", "E", word)) for word in words]
    except ValueError:
        numbers = []
    if len(numbers) != count or not all(0 <= number < np.inf for number in numbers):
        raise InputError(f"{place}: {count} numbers, none negative, should stand here. Copy the file again")
    return numbers


def _chosen_page(lines: list[str], starts: list[int], sheet: str | None, file: str) -> range:
    pages = [range(start, end) for start, end in zip(starts, [*starts[1:], len(lines)], strict=True)]
    numbers = [str(number) for number in range(1, len(pages) + 1)]
    if sheet in numbers or (sheet is None and len(pages) == 1):
        return pages[int(sheet or 1) - 1]
    titles = (re.sub(r"^#?\s*no\. =\s*\d+", "", lines[min(page[0] + 1, page[-1])]).split() for page in pages)
    choices = [f"{number} ({' '.join(title)})" for number, title in zip(numbers, titles, strict=True)]
    raise InputError(f"{file} has {len(pages)} pages. Choose one with --sheet: {listed(choices, 20)}")


def _page(lines: list[str], span: range, bins: str, file: str) -> _Page:
    header = next((n for n in span if re.match(r"#\s*e-lower\s+e-upper\s", lines[n])), None)
    total = next((n for n in span if re.match(r"#\s*sum over", lines[n])), None)
    if header is None or total is None:
        raise InputError(
            f"{file}, line {span[0] + 1}: this page has no whole table against energy. Copy the file again"
        )
    particles = lines[header].lstrip("#").split()[2::2]
    rows = [n for n in range(header + 1, total) if lines[n].strip()]
    if not rows or str(len(rows)) != bins:
        raise InputError(f"{file}, line {total + 1}: {len(rows)} rows end here, and ne is {bins}. Copy the file again")
    numbers = np.array([_numbers(lines[n].split(), 2 + 2 * len(particles), f"{file}, line {n + 1}") for n in rows])
    if np.any(numbers[:, 1] <= numbers[:, 0]) or np.any(numbers[1:, 0] != numbers[:-1, 1]):
        raise InputError(f"{file}, line {header + 1}: the bins of this table do not follow on. Copy the file again")
    sums = _numbers(lines[total].partition("over")[2].split(), len(particles), f"{file}, line {total + 1}")
    return _Page(particles, numbers, np.array(rows) + 1, sums)


def _require_sum(page: _Page, particle: str, by_bin: Floats, file: str, span: float = 1.0) -> None:
    """The "sum" of a tally per MeV or per lethargy may be its mean over the whole `span`."""
    stated = page.sums[page.particles.index(particle)]
    narrowest = float(np.min(1 - page.numbers[:, 0] / page.numbers[:, 1]))
    if min(abs(by_bin.sum() / over - stated) for over in (1, span)) > stated * max(_SUM_TOLERANCE, 1e-4 / narrowest):
        raise InputError(
            f"{file}: the bins of {particle} add up to {by_bin.sum():.5g}, and its own sum is {stated:.5g}."
            " Import the file as PHITS wrote it"
        )


def _response(page: _Page, settings: dict[str, str], options: ReadOptions, file: str) -> tuple[Draft, ReadOptions]:
    if "all" not in page.particles:
        raise InputError(f"{file} holds only {listed(page.particles)}, and an upset counts all. Run it with part = all")
    given, options = deposits.take_settings(options, list(deposits.NORMALISATION))
    deposits.require_settings(given, deposits.NORMALISATION, options, file)
    events, per_bit_cm2 = page.values("all"), given["area_cm2"] / given["bits"]
    _require_sum(page, "all", events, file)
    draft = deposits.response_draft(
        file, page.lines, page.numbers[:, 0], *(per_bit_cm2 * v for v in (events, page.errors("all")))
    )
    if events[-1] > 0:
        draft.warnings.append(
            Finding(
                Code.TALLY_CUT_SHORT,
                f"{file}: the last bin has events, so some lay above emax and are lost. Raise emax",
            )
        )
    if any(re.search("[1-9]", settings.get(name, "").upper().partition("E")[0]) for name in ("dresol", "dfano")):
        draft.warnings.append(
            Finding(Code.TALLY_SMEARED, f"{file}: dresol or dfano has smeared the deposited energies")
        )
    if "cm" in settings.get("y-txt", ""):
        draft.warnings.append(
            Finding(
                Code.TALLY_NORMALISATION,
                f'{file} calls its values "{settings["y-txt"]}". If they hold the area, give area_cm2=1',
            )
        )
    return draft, options


def _spectrum(page: _Page, settings: dict[str, str], options: ReadOptions, file: str) -> tuple[Draft, ReadOptions]:
    given, options = deposits.take_settings(options, ["source_per_s"])
    stated = next((value.casefold() for name, value in options.set.items() if name.casefold() == "particle"), "")
    found = [p for p in page.particles if p in ("neutron", "proton") and p.startswith(stated.removesuffix("s"))]
    if len(found) != 1:
        raise InputError(
            f"{file} holds {listed(page.particles)}. A spectrum is of neutrons or of protons: give --set particle=NAME"
        )
    low, high = page.numbers[:, :2].T
    with np.errstate(divide="ignore"):
        widths = {"1": 1.0, "2": high - low, "3": np.log(high / low)}[settings["unit"]]
    widths = np.nan_to_num(widths, posinf=0)
    by_bin = page.values(found[0]) * widths
    _require_sum(page, found[0], by_bin, file, float(widths.sum()) or 1.0)
    columns = {"E_lo_MeV": low, "E_hi_MeV": high, "particle": texts(found).repeat(low.size)}
    draft = Draft(file, page.lines, columns)
    if given:
        draft.columns["flux_per_cm2_s"] = by_bin * given["source_per_s"]
    else:
        draft.columns["fraction"] = by_bin / (by_bin.sum() or 1)
        draft.warnings.append(
            Finding(
                Code.SHAPE_ONLY,
                f"{file} is per source particle, and is stored as a shape, which serves as a beam."
                " For a flux, give --set source_per_s=NUMBER",
            )
        )
    if settings.get("output", "flux").lower() != "flux":
        draft.warnings.append(
            Finding(
                Code.CURRENT_AS_FLUX,
                f"{file} is a current, which equals the flux only for particles at normal incidence",
            )
        )
    return draft, options


def read(data: bytes, file: str, kind: Kind, options: ReadOptions) -> Reading:
    lines = ascii_lines(data)
    sections = _SECTION.findall("\n".join(lines))
    tally = "T-" + "".join(sections[0].split()).capitalize()
    if tally not in _KIND_OF_TALLY:
        raise InputError(
            f"{file} is a PHITS {tally} tally, which is not read. T-Deposit gives a response, and T-Track and T-Cross"
            " give a spectrum"
        )
    if _KIND_OF_TALLY[tally] != kind.name:
        raise InputError(
            f"{file} is a PHITS {tally} tally, and holds no {kind.name}. Import it as a {_KIND_OF_TALLY[tally]}"
        )
    starts = [number for number, line in enumerate(lines) if re.match(r"[#\s]*newpage:", line)]
    if len(sections) > 1 or not starts:
        raise InputError(f"{file} is not the output of one {tally} tally. Give the file that its `file =` line names")
    settings, is_deposit = _settings(lines[: starts[0]]), tally == "T-Deposit"
    wanted: dict[str, tuple[str, ...]] = (
        {"output": ("deposit",), "deposit": ("0", ""), "unit": ("3",)}
        if is_deposit
        else {"output": ("flux", "current", "f-curr", "b-curr", ""), "unit": ("1", "2", "3")}
    )
    _require(settings, {"axis": ("eng",)} | wanted, tally, file)
    if "multiplier" in settings:
        raise InputError(f"{file} is a {tally} tally with a multiplier, and so holds no flux. Run it without one")
    page = _page(lines, _chosen_page(lines, starts, options.sheet, file), settings.get("ne", "not given"), file)
    draft, others = (_response if is_deposit else _spectrum)(page, settings, replace(options, sheet=None), file)
    apply_settings(draft, kind, others, f"a PHITS {tally} tally")
    labels = {"origin": "computed", "source": f"PHITS {tally} tally: {settings.get('title') or 'no title'}"}
    return Reading(f"PHITS {tally}", draft, [ColumnReading("(fixed)", name) for name in draft.columns], labels=labels)
