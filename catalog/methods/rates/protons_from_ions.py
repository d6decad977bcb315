"""The method `protons-from-ions`."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from sercat.catalog.common.findings import Code, Finding, caveats_cell
from sercat.catalog.kinds.dataset import RowsRead
from sercat.catalog.kinds.effects import DESTRUCTIVE
from sercat.catalog.kinds.measured.curves import Curve, curves_of, fits_table, rows_cell
from sercat.catalog.kinds.measured.fits import FROM_IONS
from sercat.catalog.methods.rates._boxes import Boxed, WithBox, volume_details
from sercat.catalog.runs.results import Estimate, Output, Result, Row
from sercat.models.arrays import Floats
from sercat.models.errors import InputError
from sercat.models.statistics.interval import Interval
from sercat.models.statistics.tabulated import Tabulated
from sercat.models.transport import boxes

_ESTIMATED = Finding(
    Code.FROM_IONS,
    "this cross section is estimated from heavy-ion data, not measured, and may be five times off either way",
)
_LIKELY_LOW = Finding(
    Code.FROM_IONS_LOW,
    "for a destructive effect the estimate from ions is likely low: such a volume is deep, the transport makes large"
    " deposits too rare, and heavy metals near it give fragments of higher LET than silicon does",
)
_OFF_TABLE = Finding(Code.BOX_OFF_TABLE, "the box lies outside the table of responses, whose nearest box is used")
Energy = Annotated[float, Field(ge=boxes.ENERGIES_MEV[0], le=1e5)]


class ProtonsFromIons(WithBox):
    """A proton cross section from a heavy-ion curve, for a part that has no proton runs.

    It yields a table, which `fold --fits` takes with a spectrum of protons or of neutrons.
    """

    title = "Protons from heavy-ion data"
    revisions = (
        "the table of responses rested on nuclear reactions with too many products above 100 MeV, and its tails were"
        " interpolated too low",
    )
    assumptions = (
        "The Weibull curve is a spread of critical charges in IRPP's box, which lies in bulk silicon.",
        "The response is that of sercat's transport to neutrons, from 1 to 1000 MeV and level above. Below about"
        " 30 MeV, protons differ from neutrons. Direct ionisation, and reactions in metals, are left out.",
        "The interval holds the error of the heavy-ion fit, and not that of this model, which is far larger.",
    )
    yields = ("fits",)
    tolerance = 1e-6

    energy_MeV: tuple[Energy, ...] = Field(
        (), max_length=1000, description="Where to give estimates. May be repeated. By default the table's own."
    )

    def name_stem(self) -> tuple[str, set[str]]:
        return f"{self.fits.record.first_name}-protons", {"energy_MeV"}

    def _sigma_cm2(self, box: Boxed) -> Floats:
        """A row at the table's energies; and a row for each bound, if the fit has a region."""
        rows = [boxes.nucleon_sigma_cm2(box.curve.weibull, box.volume)]
        if (region := box.curve.region) is not None:
            least, greatest = boxes.nucleon_sigma_range_cm2(region, box.volume)
            rows += [np.minimum(least, rows[0]), np.maximum(greatest, rows[0])]
        return box.count * np.array(rows)

    def _estimates(self, curve: Curve) -> tuple[Row, list[Estimate]]:
        box, subject = self.boxed(curve), replace(curve.subject, particle="proton")
        warnings = [_ESTIMATED, *box.warnings, *curve.dataset.caveats([curve.row])]
        if subject.effect in DESTRUCTIVE:
            warnings.insert(1, _LIKELY_LOW)
        if not boxes.SquareBox.of(box.volume, box.curve.weibull.sigma_sat_cm2).is_tabulated:
            warnings.append(_OFF_TABLE)
        sigma, basis = self._sigma_cm2(box), "bit" if curve.per_bit else "device"
        table = Tabulated(tuple(boxes.ENERGIES_MEV.tolist()), tuple(sigma[0].tolist()))
        row = {
            **vars(subject),
            f"sigma_sat_cm2_per_{basis}": float(f"{table.sigma_sat_cm2:.7g}"),
            "onset": table.onset,
            "fit_model": FROM_IONS,
            "box_depth_um": box.volume.depth_um,
            "bits": curve.bits,
            "confidence": curve.cell("confidence"),
            "caveats": caveats_cell(warnings),
            "points": rows_cell(np.column_stack([boxes.ENERGIES_MEV, *sigma])),
        }
        energies_MeV = self.energy_MeV or table.energy_MeV
        return row, [
            Estimate(
                subject,
                "cross_section",
                Interval(*values),
                f"cm2/{basis}",
                curve.cell("confidence"),
                label=f"{energy_MeV:g} MeV, {box.label}",
                bits=curve.bits,
                energy_MeV=energy_MeV,
                details=volume_details(box.volume, box.curve.weibull.sigma_sat_cm2),
                warnings=warnings,
                rows_read=[RowsRead(self.fits, [curve.row])],
            )
            for energy_MeV, values in zip(
                energies_MeV, table.sigma_of_rows_cm2(energies_MeV, sigma).T.tolist(), strict=True
            )
        ]

    def compute(self) -> Result:
        curves = [curve for curve in curves_of(self.fits, self.device) if curve.subject.particle == "heavy-ion"]
        if not curves:
            raise InputError(f"{self.fits.name} has no heavy-ion curve. Curves of protons or neutrons go to fold")
        result = Result()
        rows = result.add_each_with_its_row(curves, self._estimates, self.inputs().values(), "fits")
        source = f"Estimated from {self.fits.record.first_name} by sercat's transport, on SECOND-HAND nuclear data"
        result.outputs["fits"] = Output("fits", fits_table(rows), source, second_hand=True)
        return result
