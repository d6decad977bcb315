CREATE OR REPLACE VIEW netlists AS
SELECT
    v.name AS dataset, v.version,
    count(*) FILTER (record = 'input') AS inputs, count(*) FILTER (record = 'output') AS outputs,
    count(DISTINCT r.name) FILTER (record = 'flip-flop') AS flip_flops, count(*) FILTER (record = 'gate') AS gates,
    count(*) FILTER (record = 'gate' AND "function" = 'not') AS inverters,
    max(len(string_split(r.inputs, ' '))) AS widest_gate
FROM netlist_rows r JOIN dataset_versions v USING (sha256) GROUP BY ALL;
COMMENT ON VIEW netlists IS 'The size of every version of every netlist. Each used output of a cell is a gate';

CREATE OR REPLACE VIEW netlist_ports AS
SELECT v.name AS dataset, v.version, r.name AS port, record AS direction, net
FROM netlist_rows r JOIN dataset_versions v USING (sha256) WHERE record IN ('input', 'output');
COMMENT ON VIEW netlist_ports IS 'Inputs and outputs, one row a bit';

CREATE OR REPLACE VIEW netlist_gates AS
SELECT v.name AS dataset, v.version, r.name AS gate, cell, "function",
    string_split(inputs, ' ') AS inputs, string_split(pins, ' ') AS pins, pin, net
FROM netlist_rows r JOIN dataset_versions v USING (sha256) WHERE record = 'gate';
COMMENT ON VIEW netlist_gates IS 'Each gate, with the nets that it reads and the one that it drives';

CREATE OR REPLACE VIEW netlist_flip_flops AS
SELECT v.name AS dataset, v.version, r.name AS flip_flop, cell, pin, role, net
FROM netlist_rows r JOIN dataset_versions v USING (sha256) WHERE record = 'flip-flop';
COMMENT ON VIEW netlist_flip_flops IS 'One row a connected pin of each flip-flop or latch';

CREATE OR REPLACE VIEW netlist_constants AS
SELECT v.name AS dataset, v.version, net, "function" = '1' AS level, r.name AS instance, cell
FROM netlist_rows r JOIN dataset_versions v USING (sha256) WHERE record = 'constant';
COMMENT ON VIEW netlist_constants IS 'Nets that are tied high or low';

CREATE OR REPLACE VIEW cells AS
SELECT v.name AS dataset, v.version, cell, role, width_um, height_um,
    setup_fall_ps, setup_rise_ps, hold_fall_ps, hold_rise_ps
FROM cells_rows r JOIN dataset_versions v USING (sha256) WHERE record = 'cell';
COMMENT ON VIEW cells IS 'The cells of every version of every library';

CREATE OR REPLACE VIEW cell_pins AS
SELECT v.name AS dataset, v.version, cell, pin, role, capacitance_fF, "function", r."row"
FROM cells_rows r JOIN dataset_versions v USING (sha256) WHERE record = 'pin';
COMMENT ON VIEW cell_pins IS 'Pins. Functions and states take the inputs in the order of their rows';

CREATE OR REPLACE VIEW cell_zones AS
SELECT v.name AS dataset, v.version, cell, "type", net, area_um2, x0_um, y0_um, x1_um, y1_um,
    string_split(sensitive_in, ' ') AS sensitive_in, string_split(floating_in, ' ') AS floating_in
FROM cells_rows r JOIN dataset_versions v USING (sha256) WHERE record = 'zone';
COMMENT ON VIEW cell_zones IS 'Each diffusion area that is not tied to a supply';

CREATE OR REPLACE VIEW cell_delays AS
SELECT v.name AS dataset, v.version, cell, from_pin, pin, edge, slew_ps, load_fF, delay_ps, transition_ps
FROM cells_rows r JOIN dataset_versions v USING (sha256) WHERE record = 'delay';
COMMENT ON VIEW cell_delays IS 'One row a point of a table of delay';

CREATE OR REPLACE VIEW dies AS
SELECT v.name AS dataset, v.version, x_um, y_um, right_um, top_um
FROM placement_rows r JOIN dataset_versions v USING (sha256) WHERE record = 'die';
COMMENT ON VIEW dies IS 'The outline of each placement';

CREATE OR REPLACE VIEW placements AS
SELECT v.name AS dataset, v.version, r.name AS instance, cell, x_um, y_um, orientation,
    string_split(pins, ' ') AS pins, string_split(nets, ' ') AS nets
FROM placement_rows r JOIN dataset_versions v USING (sha256) WHERE record = 'instance';
COMMENT ON VIEW placements IS 'Each instance, with the lower left corner of its outline';

CREATE OR REPLACE VIEW gate_sensitivities AS
SELECT v.name AS dataset, v.version, v.made_by AS run, gate, net, cell, "rank", let_MeV_cm2_mg,
    trials, hits, probability, share, signal_probability, propagation_probability, x_um, y_um, tile
FROM sensitivity_rows r JOIN dataset_versions v USING (sha256) WHERE record = 'gate';
COMMENT ON VIEW gate_sensitivities IS 'Each gate as a logic method ranks it';

CREATE OR REPLACE VIEW tiles AS
SELECT v.name AS dataset, v.version, v.made_by AS run, tile, x_um, y_um,
    trials AS strikes, hits::BIGINT AS errors, probability AS error_probability, share, gates, flip_flops,
    feeding_own / nullif(gates, 0) AS share_feeding_own
FROM sensitivity_rows r JOIN dataset_versions v USING (sha256) WHERE record = 'tile';
COMMENT ON VIEW tiles IS 'The 10 x 10 grid of each Monte Carlo run on a placed circuit';

CREATE OR REPLACE VIEW netlist_black_boxes AS
SELECT v.name AS dataset, v.version, r.name AS black_box, cell, pin, role AS direction, net
FROM netlist_rows r JOIN dataset_versions v USING (sha256) WHERE record = 'black-box';
COMMENT ON VIEW netlist_black_boxes IS 'One row a connected pin of each part that is not assessed';

CREATE OR REPLACE VIEW workload_signals AS
SELECT v.name AS dataset, v.version, s.scope, s.name AS signal, s.first_bit, s.last_bit,
    string_split(w.times, ' ')::HUGEINT[] AS times, string_split(w.levels, ' ') AS levels
FROM workload_rows s JOIN workload_rows w USING (sha256, wave) JOIN dataset_versions v USING (sha256)
WHERE s.record = 'signal' AND w.record = 'wave';
COMMENT ON VIEW workload_signals IS 'Each signal of each workload, with its changes';

CREATE OR REPLACE VIEW flip_flop_deratings AS
SELECT v.name AS dataset, v.version, v.made_by AS run, r.* EXCLUDE (sha256, "row")
FROM derating_rows r JOIN dataset_versions v USING (sha256);
COMMENT ON VIEW flip_flop_deratings IS 'What becomes of an upset in each flip-flop';

CREATE OR REPLACE VIEW hardening AS
SELECT v.name AS dataset, v.version, v.made_by AS run, r.* EXCLUDE (sha256, "row")
FROM hardening_rows r JOIN dataset_versions v USING (sha256);
COMMENT ON VIEW hardening IS 'What to harden first in each chip, with the area spent and the rate that remains';
