"""The method `place`."""

from pydantic import Field

from sercat.catalog.common.findings import Code
from sercat.catalog.common.garbage import without_collection
from sercat.catalog.kinds.logic import placement_tables
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.methods.logic._designs import design_and_warnings, device_of
from sercat.catalog.methods.logic._options import Cells, Netlist
from sercat.catalog.runs.method import Method
from sercat.catalog.runs.options import Seed
from sercat.catalog.runs.results import Estimate, Output, Result
from sercat.models.logic import placer
from sercat.models.logic.layout import outlines_of
from sercat.models.statistics.interval import Interval


class Place(Method):
    """A quick placement that keeps connected cells close, for a netlist that has none. It is marked synthetic."""

    title = "Quick placement"
    assumptions = ("The placement is synthetic: rows on a square die, with no regard to timing, routing or ports.",)
    yields = ("placement",)

    netlist: Netlist
    cells: Cells
    utilisation: float = Field(0.7, ge=0.05, le=1, description="The share of the die that cells fill.")
    seed: Seed = 0

    def name_stem(self) -> tuple[str, set[str]]:
        return f"{device_of(self.netlist)}-placed-in-{self.cells.record.first_name}", set()

    @without_collection()
    def compute(self) -> Result:
        design, warnings = design_and_warnings(self.netlist, self.cells)
        warnings = [warning for warning in warnings if warning.code != Code.MODE_NOT_HELD]
        placement = placer.place(design, self.utilisation, self.seed)
        table = placement_tables.table_of(placement, [cell.name for cell in design.instances.values()], {})
        length_um = placer.wire_length_um(design, *outlines_of(design, placement).centre_um.T)
        subject, label = Subject(device_of(self.netlist)), "synthetic placement"
        estimates = [
            Estimate(subject, "die_area", Interval(placement.area_um2), "um2", label=label),
            Estimate(subject, "mean_wire_length", Interval(length_um), "um", label=label),
        ]
        source = f"SYNTHETIC: sercat's quick placement of {self.netlist.name}"
        return Result(estimates, {"placement": Output("placement", table, source, synthetic=True)}, warnings)
