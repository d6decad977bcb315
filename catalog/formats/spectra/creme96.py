"""CREME96 spectra: integral and differential LET (LET, DLT), and protons from FLX and TFX files."""

import re

import numpy as np

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.formats.reading import ColumnReading, Reading, ReadOptions
from sercat.catalog.formats.tables.columns import apply_settings
from sercat.catalog.formats.tables.text import ascii_lines
from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.fields import Kind
from sercat.catalog.kinds.table import texts
from sercat.models import units
from sercat.models.arrays import Floats, Indices
from sercat.models.errors import InputError

_FLX, _TFX, _LET, _DLT = 3, 4, 5, 6
_OMNIDIRECTIONAL_PER_CM2 = units.SPHERE_SR / units.CM2_PER_M2
_FIRST_LINE = re.compile(r"\s*(\d+)\s+\S.*?\s\d{3}\s?(\d{1,2})\s*")
_FORTRAN_NUMBER = re.compile(r"(?<=\d)(?=[+-]\d{3}$)")  # a three-digit exponent loses its E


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
        constants["caveats"] = "the spectrum is that outside the spacecraft, with no shielding"
    return constants


def read(data: bytes, file: str, kind: Kind, options: ReadOptions) -> Reading:
    lines = ascii_lines(data)
    opening = _FIRST_LINE.fullmatch(lines[0][:300])
    header_lines, code = (int(opening[1]), int(opening[2])) if opening else (0, 0)
    if code not in (_FLX, _TFX, _LET, _DLT):
        raise InputError(f"{file} is a CREME96 report, not a spectrum. Give the run's LET, DLT, TFX or FLX file")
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
    constants = _constants("\n".join(lines[1 : header_lines + 1]), code)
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
    return Reading("CREME96", draft, readings, labels={"origin": "computed", "source": source})
