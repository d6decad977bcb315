"""Proton cross sections that were estimated from heavy-ion curves."""

from dataclasses import replace

from sercat.catalog.kinds.measured.curves import curves_of
from sercat.catalog.review.evidence import Evidence
from sercat.models.transport.boxes import ENERGIES_MEV
from sercat.reports.formatting import number
from sercat.reports.plots.series import lines_plot
from sercat.reports.sections.parts import Part

_MOST_CURVES = 6


def drawn(evidence: Evidence) -> list[Part]:
    parts = []
    for fits in evidence.of_kind("fits"):
        curves = [c for c in curves_of(fits) if c.is_from_ions and evidence.concerns(c.subject.device)]
        plots = []
        for per_bit, basis in ((True, "bit"), (False, "device")):
            own = [curve for curve in curves if curve.per_bit == per_bit and curve.function.sigma_sat_cm2 > 0]
            series = {}
            for curve in own[:_MOST_CURVES]:
                sigma_cm2 = curve.function.sigma_cm2(ENERGIES_MEV)
                visible = sigma_cm2 > sigma_cm2.max() * 1e-4
                label = str(replace(curve.subject, particle=None))
                series[label] = (ENERGIES_MEV[visible].tolist(), sigma_cm2[visible].tolist())
            if series:
                uri = lines_plot(series, ("Energy (MeV)", f"Cross section (cm²/{basis})"), "xy", wide=False)
                plots.append(
                    (uri, f"Estimated, not measured, with a depth of {number(own[0].cell('box_depth_um'))} µm.")
                )
        if plots:
            parts.append(Part("Protons and neutrons, from ions", evidence.versions[fits.record.uid], plots, half=True))
    return parts
