import numpy as np
import pytest

from sercat.models.logic import generators, paliaroutis, placer, transients
from sercat.models.logic.functions import PRIMITIVES, function_of_table, state_text, truth_table
from sercat.models.logic.graph import circuit_of
from sercat.models.logic.layout import Placement, outlines_of, overlapping, zone_map
from sercat.models.logic.masking import logical_masking
from sercat.models.logic.ovals import Oval, touches
from sercat.models.logic.stages import OUTPUT, input_names, stages_of
from sercat.models.logic.switches import every_state
from sercat.models.logic.timing import Timing, critical_path_ps, timing_of
from sercat.models.logic.vectors import counting_bits, settled


def exposed(design, placement, strikes=200_000, temperature_C=25, areas_um2=(1.178,), neighbours=0, aspect=1.0):
    conditions = transients.Conditions(paliaroutis.pulse_widths_ps(temperature_C), 1000.0, neighbours)
    return paliaroutis.expose(
        design, timing_of(design), placement, paliaroutis.Exposure(areas_um2, aspect, conditions), strikes
    )


def in_a_row(design, orientation="N"):
    count = len(design.instances)
    return Placement(
        (0, 0, 4 * count, 5),
        list(design.instances),
        4.0 * np.arange(count) + 2,
        np.full(count, 2.0),
        [orientation] * count,
    )


@pytest.mark.parametrize(("width_ps", "arriving_ps"), [(100, 100), (39, 32), (36, 8), (19, 0)])
def test_an_inverter_chain_latches_its_width_and_window_over_the_period(chain, width_ps, arriving_ps):
    """Three gates of 20 ps follow. 39 ps becomes 38, 36 and 32; 36 ps becomes 32, 24 and 8, and 19 ps dies."""
    circuit, count = circuit_of(chain(4)), 1000
    timing = Timing(np.full((4, 2), 20.0), np.full((circuit.nodes, 2), 30.0), np.full((circuit.nodes, 2), 10.0))
    first = np.full((count, 1), circuit.graph.first_gate)
    given = transients.Injections(
        first, np.full((count, 1), float(width_ps)), np.arange(count) % 2, np.arange(count) + 0.5
    )
    fates = transients.inject(circuit.graph, timing, settled(circuit.graph, counting_bits(1, 0, 1)), given, 1000)
    assert np.sum(fates.fate == transients.ERROR) == (arriving_ps + 40 if arriving_ps else 0)
    assert arriving_ps or set(fates.fate) == {transients.ELECTRICAL}


@pytest.mark.parametrize("aspect", [1, 3])
def test_strikes_on_a_sparse_chain(chain, designed, aspect):
    """Convex shapes that turn at random meet over the area A + B + a b / 2 pi, of perimeters a and b (Santalo)."""
    design = designed(chain(6))
    tally, short_um = exposed(design, in_a_row(design), 400_000, aspect=aspect), (1.178 / np.pi / aspect) ** 0.5
    turn = np.linspace(0, 2 * np.pi, 1000, endpoint=False)
    around_um = 2 * np.pi * short_um * np.hypot(aspect * np.sin(turn), np.cos(turn)).mean()
    expected = 0.0
    for zone in design.inverter.zones:
        x_um, y_um = np.subtract(zone.box_um[2:], zone.box_um[:2])
        met_um2 = 1.178 + x_um * y_um + around_um * (x_um + y_um) / np.pi
        expected += 400_000 * met_um2 / 20 / 2 * ({"n": 118, "p": 128}[zone.type] + 30 + 10) / 1000
    assert tally.by_fate[:, transients.ERROR].sum() == pytest.approx(expected, abs=4 * expected**0.5)
    assert tally.node_errors.sum() == tally.tile_errors.sum() == tally.by_fate[:, transients.ERROR].sum()


def test_an_oval_touches_a_box_if_any_point_of_the_box_is_in_it():
    rng, grid = np.random.default_rng(0), np.linspace(-1, 1, 101)
    for x, y, half_x, half_y, turn in rng.uniform([-2, -2, 0.02, 0.02, 0], [2, 2, 1, 1, np.pi], (300, 5)):
        points = (x + half_x * grid[:, None] + 1j * (y + half_y * grid)) * np.exp(-1j * turn)
        nearest = np.hypot(points.real / 1.5, points.imag / 0.4).min()
        if abs(nearest - 1) > 0.03:
            assert touches(Oval(0.0, 0.0, 1.5, 0.4, np.cos(turn), np.sin(turn)), x, y, half_x, half_y) == (nearest < 1)


@pytest.mark.parametrize(
    ("orientation", "turned"),
    {  # LEF/DEF reference: W is a quarter turn anticlockwise, and F then mirrors left and right
        "N": lambda x, y, w, h: (x, y),
        "S": lambda x, y, w, h: (w - x, h - y),
        "W": lambda x, y, w, h: (h - y, x),
        "E": lambda x, y, w, h: (y, w - x),
        "FN": lambda x, y, w, h: (w - x, y),
        "FS": lambda x, y, w, h: (x, h - y),
        "FW": lambda x, y, w, h: (y, x),
        "FE": lambda x, y, w, h: (h - y, w - x),
    }.items(),
)
def test_zones_turn_with_their_cell(chain, designed, orientation, turned):
    design = designed(chain(1))
    zones, box = zone_map(design, in_a_row(design, orientation)), design.inverter.zones[0].box_um
    corners = np.array([turned(*corner, *design.inverter.size_um) for corner in (box[:2], box[2:])]) + 2
    assert zones.centre_um[zones.is_p][0] == pytest.approx(corners.mean(axis=0))
    assert zones.half_um[zones.is_p][0] == pytest.approx(np.ptp(corners, axis=0) / 2)


def test_delays_by_logical_effort(chain, designed):
    """tau (1 + load / 1.6 fF) with tau = 4 ps, and a load of one input and its wire. Setup takes 30 ps."""
    design = designed(chain(10))
    assert critical_path_ps(design, timing_of(design)) == pytest.approx(10 * 4 * (1 + 1.9 / 1.6) + 30)


def test_errors_rise_with_temperature_and_area_and_threads_change_nothing(designed, monkeypatch):
    design = designed(generators.alu(8))
    placement = placer.place(design)
    tallies = [exposed(design, placement, 100_000, t, [a]) for t, a in ((25, 1.2), (50, 1.2), (100, 1.2), (100, 4.6))]
    assert np.diff([tally.tile_errors.sum() for tally in tallies]).min() > 200
    for threads in "12":
        monkeypatch.setenv("SERCAT_THREADS", threads)
        assert all(map(np.array_equal, exposed(design, placement, 100_000, 25, [1.2]), tallies[0]))
    by_netlist, single = (exposed(design, placement, 100_000, 25, [1.2], n).by_fate.sum(axis=1) for n in (1, 2))
    missed, one, several = tallies[0].by_fate.sum(axis=1)
    assert single.tolist() == [missed, one + several, 0] and by_netlist[2] == pytest.approx(several, rel=0.02)


def test_the_placer_keeps_connected_cells_close_and_apart(designed):
    design = designed(generators.multiplier(16))
    placement = placer.place(design)
    outlines = outlines_of(design, placement)
    shuffled_um = np.random.default_rng(0).permutation(outlines.centre_um)
    assert placer.wire_length_um(design, *outlines.centre_um.T) < placer.wire_length_um(design, *shuffled_um.T) / 4
    assert overlapping(outlines) == 0 and (outlines.centre_um - outlines.half_um).min() > -1e-6
    assert (outlines.centre_um + outlines.half_um <= np.add(placement.die_um[2:], 1e-6)).all()
    assert design.gate_area_um2 / placement.area_um2 == pytest.approx(0.7)


def test_the_interval_of_sampled_masking_covers_the_truth():
    circuit = circuit_of(generators.counter(12))
    truth = logical_masking(circuit, 2**19, seed=999).mean().value
    intervals = [logical_masking(circuit, 1000, seed).mean() for seed in range(200)]
    assert 180 <= sum(interval.lower < truth < interval.upper for interval in intervals) <= 198


def test_every_function_keeps_its_table_as_cubes_and_as_transistors():
    shapes = [(function_of_table(table, 3), 3) for table in range(256)]
    assert [truth_table(*shape) for shape in shapes] == list(range(256))
    for function, inputs in (
        shapes + [(name, n) for name in PRIMITIVES[2:] for n in (1, 2, 7)] + [("buf", 1), ("not", 1)]
    ):
        states = every_state(
            [t for stage in stages_of(function, inputs) for t in stage.transistors()], input_names(inputs)
        )
        assert sum(states[state_text(s, inputs)][OUTPUT] << s for s in range(2**inputs)) == truth_table(
            function, inputs
        )


@pytest.mark.parametrize(("make", "result"), [(generators.adder, np.add), (generators.multiplier, np.multiply)])
def test_the_generated_circuits_compute(make, result):
    circuit = circuit_of(make(4))
    bits = np.unpackbits(settled(circuit.graph, counting_bits(8, 0, 4)).view(np.uint8), axis=1, bitorder="little")
    total = sum(bits[circuit.node_of[net]].astype(int) << place for place, net in enumerate(circuit.netlist.outputs))
    assert total.tolist() == result(*np.divmod(np.arange(256), 16)).tolist()
