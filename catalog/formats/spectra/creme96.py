"""CREME96 spectra: integral and differential LET (LET, DLT), and protons from FLX and TFX files."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.formats.reading import Reading, ReadOptions
from sercat.catalog.formats.spectra.common import orbit_text, require_spectrum
from sercat.catalog.formats.tables.columns import apply_settings
from sercat.catalog.formats.tables.grid import read_grid
from sercat.catalog.formats.tables.table import reading_of
from sercat.catalog.formats.tables.text import ascii_lines
from sercat.catalog.kinds.draft import ColumnReading, Draft
from sercat.catalog.kinds.fields import Kind
from sercat.catalog.kinds.measured.spectra import UNSHIELDED
from sercat.catalog.kinds.table import texts
from sercat.models import units
from sercat.models.arrays import Floats, Indices
from sercat.models.errors import InputError

_FLX, _TFX, _LET, _DLT = 3, 4, 5, 6
_OMNIDIRECTIONAL_PER_CM2 = units.SPHERE_SR / units.CM2_PER_M2
_FIRST_LINE = re.compile(r"\s*(\d+)\s+\S.*?\s\d{3}\s?(\d{1,2})\s*")
_FORTRAN_NUMBER = re.compile(r"(?<=\d)(?=[+-]\d{3}$)")  # a three-digit exponent loses its E


_REPORT = re.compile(
    r"REPORT NO\.\s*\d+:[ \t]*(\S.*?)[ \t]*\n[^*]*?(?:\*\*-12[^*]*?)?Number of bits =\s*(\S+)\s+"
    r".*SEEs/bit/second\s+/bit/day.*\s+\*{5}\s+\d+\s+\S+\s+(?P<rate>\S+)"
)


def recognises(head: str) -> bool:
    lines = head.splitlines()
    return len(lines) > 1 and _FIRST_LINE.fullmatch(lines[0][:300]) is not None and "CREME96" in lines[1]


def _values(lines: list[str], first: int, file: str) -> tuple[Floats, Indices]:
    values, places = [], []
    for number, line in enumerate(lines[first:], first + 1):
        for word in line.split():
            try:
                value = float(word if "E" in word else _FORTRAN_NUMBER.sub("E", word))
            except ValueError:
                value = np.nan
            if not 0 <= value < np.inf:
                raise InputError(f'{file}, line {number}: "{word[:40]}" is not a flux. Download the file again')
            values.append(value)
            places.append(number)
    return np.array(values), np.array(places, np.intp)


def _constants(header: str, code: int) -> dict[str, float | str]:
    """What the header says of the whole spectrum. Files of one transport run share `model_run`."""
    constants: dict[str, float | str] = {}
    if stamp := re.search(r"CREME96:(?:TRANSPORT|FLUX)_DRIVER.* on (\S+ at \S+)", header):
        constants["model_run"] = f"CREME96 {stamp[1]}"
    if shield := re.search(r"Thickness =\s*(\d+\.?\d*)\s*mils\s+ALUMINUM", header):
        constants["shield_mil"] = float(shield[1])
    if code == _FLX or "TRANSPORT_DRIVER" not in header:
        constants["shield_mil"] = 0.0
        constants["caveats"] = UNSHIELDED.text
    return constants


def _description(header: str) -> dict[str, str]:
    labels = {"model": ", ".join(["CREME96", *re.findall(r"AP8M(?:IN|AX)", header)[:1]])}
    if orbit := re.search(r"Incl =\s*(\S+) deg\s+Apo =\s*(\S+) Peri =\s*(\S+) km", header):
        with suppress(ValueError):
            labels["orbit"] = orbit_text(float(orbit[3]), float(orbit[2]), float(orbit[1]))
    elif "GEOSYNCH" in header.upper():
        labels["orbit"] = "outside the magnetosphere"
    if case := re.search(r"IMODE\s*=\s*\d+\s+(.*\S)", header):
        labels["solar_case"] = " ".join(case[1].lower().split())
    return labels


def _read_report(lines: list[str], header: str, file: str, kind: Kind, options: ReadOptions) -> Reading:
    """The rates of a HUP or PUP report, in the environment that its spectrum's file would give."""
    text, spectrum = "\n".join(lines), re.search(r"Spectrum File:\s*(\S+)", header)
    reports = list(_REPORT.finditer(text))
    if not (spectrum and reports) or len(reports) != text.count("REPORT NO."):
        raise InputError(
            f"{file} is a CREME96 report whose rates cannot be read. Copy them into a table of device, "
            f"environment, rate and unit"
        )
    description = _description(header)
    stated = {
        "environment": Path(spectrum[1]).stem,
        "particle": "proton" if "PROTON_UPSET" in header else "heavy-ion",
        "shield_mil": str(_constants(header, _LET).get("shield_mil", "")),
        "orbit": description.get("orbit", ""),
        "solar": description.get("solar_case", ""),
    }
    rows = [(0, ["device", "bits", "rate (/bit/day)"])]
    rows += [(text.count("\n", 0, report.start("rate")) + 1, list(report.groups())) for report in reports]
    options = replace(options, set={name: value for name, value in stated.items() if value} | dict(options.set))
    reading = reading_of("CREME96", read_grid(iter(rows), kind, options, file, " "), kind, options)
    reading.labels = {"origin": "computed", "source": f"CREME96 output: {lines[1].strip(' %')}"}
    return reading


def read(data: bytes, file: str, kind: Kind, options: ReadOptions) -> Reading:
    lines = ascii_lines(data)
    opening = _FIRST_LINE.fullmatch(lines[0][:300])
    header_lines, code = (int(opening[1]), int(opening[2])) if opening else (0, 0)
    header = "\n".join(lines[1 : header_lines + 1])
    if "UPSET_DRIVER" in lines[1]:
        if kind.name != "observations":
            raise InputError(
                f"{file} is a CREME96 report of rates, and no {kind.name}. Import it as the kind observations"
            )
        return _read_report(lines, header, file, kind, options)
    if code not in (_FLX, _TFX, _LET, _DLT):
        raise InputError(f"{file} is from CREME96, but is no spectrum. Give the run's LET, DLT, TFX or FLX file")
    require_spectrum(file, "CREME96", kind)
    try:
        words = lines[header_lines + 1].split()
        low, high, (bins, z_min, z_max) = float(words[0]), float(words[1]), map(int, words[2:5])
    except (IndexError, ValueError):
        low = high = bins = z_min = z_max = 0
    if not (0 < low < high < np.inf and bins > 1 and 1 <= z_min <= z_max):
        raise InputError(f"{file}, line {header_lines + 2}: expected `min max bins zmin zmax`. Download the file again")
    values, places = _values(lines, header_lines + 2, file)
    expected = bins * (z_max - z_min + 1 if code in (_FLX, _TFX) else 1)
    if values.size != expected:
        raise InputError(
            f"{file}, line {len(lines)}: {values.size} values where the header promises {expected}. Download it again"
        )
    # Ten digits, so that the last bit of a logarithm cannot change the hash from one machine to another.
    axis = np.array([float(f"{value:.10g}") for value in np.geomspace(low, high, bins)])
    flux = values[:bins] * _OMNIDIRECTIONAL_PER_CM2
    constants = _constants(header, code)
    draft = Draft(file, places[:bins])
    if code in (_FLX, _TFX):
        if z_min != 1:
            raise InputError(
                f"{file} holds no protons (Z = {z_min} to {z_max}). For ions, give the run's LET or DLT file"
            )
        draft.columns = {"energy_MeV": axis, "flux_per_cm2_s_MeV": flux}
        constants["particle"] = "proton"
        readings = [
            ColumnReading("energy", "energy_MeV", "MeV"),
            ColumnReading("Z = 1", "flux_per_cm2_s_MeV", "/m2/s/sr/MeV", _OMNIDIRECTIONAL_PER_CM2),
        ]
    else:
        if "SILICON" not in lines[header_lines + 1].upper():
            draft.warnings.append(
                Finding(
                    Code.NOT_SILICON,
                    f"{file}, line {header_lines + 2}: the LET is not for silicon, as the methods assume",
                )
            )
        if code == _DLT:
            flux = np.append(np.cumsum(((flux[1:] + flux[:-1]) / 2 * np.diff(axis))[::-1])[::-1], 0.0)
        draft.columns = {"let_MeV_cm2_mg": axis / units.MG_PER_G, "integral_flux_per_cm2_s": flux}
        constants |= {"particle": "heavy-ion", "z_min": float(z_min), "z_max": float(z_max)}
        flux_header = "differential flux, integrated" if code == _DLT else "integral flux"
        readings = [
            ColumnReading("LET", "let_MeV_cm2_mg", "MeV cm2/g", 1 / units.MG_PER_G),
            ColumnReading(flux_header, "integral_flux_per_cm2_s", "/m2/s/sr", _OMNIDIRECTIONAL_PER_CM2),
        ]
    for name, value in constants.items():
        draft.columns[name] = texts([value] * bins) if isinstance(value, str) else np.full(bins, value)
    apply_settings(draft, kind, options, "a CREME96 file")
    source = f"CREME96 output: {lines[1].strip(' %')}"
    return Reading("CREME96", draft, readings, labels={"origin": "computed", "source": source, **_description(header)})
