"""The method `calibrate-volume`."""

import re
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, InstanceOf, field_validator

from sercat.catalog.common.findings import Code, Finding, caveats_cell
from sercat.catalog.kinds.dataset import Dataset, RowsRead
from sercat.catalog.kinds.measured.curves import Curve, curves_of, fits_table
from sercat.catalog.kinds.measured.observed import observed_for
from sercat.catalog.kinds.measured.spectra import let_spectrum
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.methods.rates._boxes import volume_details, volume_label
from sercat.catalog.runs.method import Input, Method
from sercat.catalog.runs.options import Device, Fits, Spectrum
from sercat.catalog.runs.rates import in_environment, rate_estimate
from sercat.catalog.runs.results import Estimate, Output, Result
from sercat.catalog.runs.selection import of_particles
from sercat.models.arrays import Floats
from sercat.models.errors import InputError
from sercat.models.space import calibration
from sercat.models.space.irpp import Volume, irpp_rate_per_day
from sercat.models.space.simple_rates import geng_face_rate_per_day
from sercat.models.statistics.interval import Interval

_BOX = re.compile(r"([0-9]*\.?[0-9]+)x([0-9]*\.?[0-9]+)x([0-9]*\.?[0-9]+)")
_GENG_BOXES = tuple(f"{width:g}x{width:g}x{depth:g}" for width, depth in calibration.GENG_BOXES_UM)


@dataclass(frozen=True)
class _Case:
    """A device, its observed rate, and the rate that each volume gives it."""

    curve: Curve
    observed_per_day: float
    rows_read: list[RowsRead]
    warnings: list[Finding]
    rates_per_day: Floats

    @property
    def log_ratio(self) -> Floats:
        return np.asarray(np.log(np.maximum(self.rates_per_day, 1e-300) / self.observed_per_day))


class CalibrateVolume(Method):
    """The box and funnel that best match observed rates: for each device, or with --shared one for all.

    It yields the curves with their boxes, which `irpp` then uses. Rates from them are in-sample against these
    observations. By default the choice is among the boxes and funnels of Geng et al.
    """

    title = "Calibrated sensitive volume"
    revisions = ("an effect of the whole device, such as latch-up, was divided among its bits",)
    assumptions = (
        "All of an observed rate is laid to heavy ions, in the given spectrum.",
        "The best volume has the least squared logarithm of estimate over observation. Those within 2% of it tie.",
        "A match is no prediction. Only the figures from leaving a device out are independent of its observation.",
    )
    yields = ("fits",)

    fits: Fits
    observations: Annotated[InstanceOf[Dataset], Input("observations"), Field(description="Rates seen in flight.")]
    spectrum: Spectrum
    shared: bool = Field(False, description="One volume for all devices, tested by leaving each out.")
    rate_method: Literal["irpp", "rpp-face"] = Field("irpp", description="The method that gives the rates.")
    box_um: tuple[str, ...] = Field(_GENG_BOXES, min_length=1, description="A box to try, as 1x1x0.5. May be repeated.")
    funnel_um: tuple[float, ...] = Field(
        calibration.GENG_FUNNELS_UM, min_length=1, description="A funnel to try. May be repeated."
    )
    device: Device = None

    @field_validator("box_um")
    @classmethod
    def _three_sides(cls, boxes: tuple[str, ...]) -> tuple[str, ...]:
        if not all(_BOX.fullmatch(box) for box in boxes):
            raise ValueError("write each box as its two sides and its depth, such as 1x1x0.5")
        return boxes

    def name_stem(self) -> tuple[str, set[str]]:
        return (
            f"{self.fits.record.first_name}-in-{self.spectrum.record.first_name}-by-{self.observations.record.first_name}",
            set(),
        )

    def _volumes(self) -> list[Volume]:
        boxes = [[float(side) for side in box.split("x")] for box in self.box_um]
        return [Volume(depth, funnel, x, y) for x, y, depth in boxes for funnel in self.funnel_um]

    def _case(self, curve: Curve, volumes: list[Volume]) -> _Case:
        observed, rows_read, warnings = observed_for(self.observations, curve.subject, curve.per_bit, self.spectrum)
        rate, ions = (
            irpp_rate_per_day if self.rate_method == "irpp" else geng_face_rate_per_day,
            let_spectrum(self.spectrum),
        )
        rates = np.array([rate(curve.weibull, ions, volume) for volume in volumes])
        return _Case(curve, observed, [RowsRead(self.fits, [curve.row]), *rows_read], warnings, rates)

    def _estimates(
        self, case: _Case, basis: list[_Case], volumes: list[Volume], rows: list[dict[str, Any]]
    ) -> list[Estimate]:
        """For one device, with the volume that the devices of `basis` choose."""
        best, *tied = calibration.best_volumes(np.array([other.log_ratio for other in basis])).tolist()
        curve, volume, ratio = case.curve, volumes[best], float(np.exp(case.log_ratio[best]))
        warnings = [
            Finding(
                Code.CALIBRATED_BOX,
                f"the box was chosen for {self.rate_method} to match observed rates, so it is in-sample against them",
            ),
            *case.warnings,
        ]
        if not 0.5 <= ratio <= 2:
            warnings.append(
                Finding(Code.POOR_CALIBRATION, f"even the best volume gives {ratio:.2g} times the observed rate")
            )
        box = {f"box_{name}": value for name, value in vars(volume).items()}
        caveats = [*self.fits.caveats([curve.row]), *warnings]
        rows.append(
            {name: curve.cell(name) for name in self.fits.table.columns} | box | {"caveats": caveats_cell(caveats)}
        )
        rate = rate_estimate(
            curve.subject,
            curve.per_bit,
            Interval(float(case.rates_per_day[best])),
            label=f"{self.rate_method}, {volume_label(volume)}",
            details=volume_details(volume, curve.weibull.sigma_sat_cm2) | {"ratio": ratio, "ties": len(tied)},
            warnings=caveats,
            rows_read=[read for other in basis for read in other.rows_read],
            output=("fits", len(rows) - 1),
        )
        rate = in_environment(rate, self.spectrum)
        figure = replace(rate, details={}, warnings=(), mechanism=None, output=None)
        sizes = [
            replace(figure, quantity=name.removesuffix("_um"), interval=Interval(v), unit="um")
            for name, v in box.items()
        ]
        ties = [
            replace(
                figure,
                quantity="tied_ratio",
                interval=Interval(float(np.exp(case.log_ratio[i]))),
                unit="1",
                label=volume_label(volumes[i]),
            )
            for i in tied
        ]
        return [rate, *sizes, *ties]

    def _left_out(self, cases: list[_Case], volumes: list[Volume]) -> list[Estimate]:
        log_ratio = np.array([case.log_ratio for case in cases])
        chosen, left_out = calibration.left_out_log_ratios(log_ratio)
        estimates = [
            Estimate(
                case.curve.subject,
                "left_out_ratio",
                Interval(float(np.exp(value))),
                "1",
                label=volume_label(volumes[choice]),
                rows_read=[read for other in cases for read in other.rows_read],
            )
            for case, choice, value in zip(cases, chosen, left_out, strict=True)
        ]
        factors = {
            "in_sample_error_factor": calibration.misfit(log_ratio).min(),
            "left_out_error_factor": calibration.misfit(left_out),
        }
        overall = replace(estimates[0], subject=Subject(particle="heavy-ion"), label="root mean square")
        return estimates + [
            replace(overall, quantity=name, interval=Interval(float(np.exp(v)))) for name, v in factors.items()
        ]

    def compute(self) -> Result:
        result, volumes = Result(), self._volumes()
        curves = of_particles(curves_of(self.fits, self.device), {"heavy-ion"}, self.spectrum, result)
        cases = result.each(curves, lambda curve: [self._case(curve, volumes)])
        rows: list[dict[str, Any]] = []
        for case in cases:
            result.estimates += self._estimates(case, cases if self.shared else [case], volumes, rows)
        if self.shared and len(cases) < 2:
            raise InputError("--shared needs two or more devices with observations")
        result.estimates += self._left_out(cases, volumes) if self.shared else []
        source = f"{self.fits.record.first_name} with volumes calibrated on {self.observations.record.first_name}"
        result.outputs["fits"] = Output("fits", fits_table(rows), source)
        return result
