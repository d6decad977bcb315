CREATE OR REPLACE VIEW networks AS
SELECT v.name AS dataset, v.version, v.made_by AS run, design, labels, caveats
FROM network_rows r JOIN dataset_versions v USING (sha256) WHERE record = 'network';
COMMENT ON VIEW networks IS 'Every version of every trained network';

CREATE OR REPLACE VIEW network_circuits AS
SELECT v.name AS dataset, v.version, r.name AS circuit, netlist_sha256
FROM network_rows r JOIN dataset_versions v USING (sha256) WHERE record = 'circuit';
COMMENT ON VIEW network_circuits IS 'The circuits that trained each network';

CREATE OR REPLACE VIEW network_inputs AS
SELECT v.name AS dataset, v.version, row_number() OVER (PARTITION BY v.uid ORDER BY "row") AS unit,
    r.name AS input, mean, scale, highest
FROM network_rows r JOIN dataset_versions v USING (sha256) WHERE record = 'input';
COMMENT ON VIEW network_inputs IS 'Each input, and how it is scaled';

CREATE OR REPLACE VIEW network_weights AS
SELECT v.name AS dataset, v.version, layer, from_unit, to_unit, weight
FROM network_rows r JOIN dataset_versions v USING (sha256) WHERE record = 'weight';
COMMENT ON VIEW network_weights IS 'The weights. The bias comes from unit 0';

CREATE OR REPLACE VIEW network_scores AS
SELECT v.name AS dataset, v.version, v.made_by AS run, design AS predictor, tested_on, class / 10 AS class,
    samples, predicted, correct, correct / nullif(predicted, 0) AS "precision", correct / nullif(samples, 0) AS recall
FROM network_rows r JOIN dataset_versions v USING (sha256) WHERE record = 'score';
COMMENT ON VIEW network_scores IS 'Precision and recall of each predictor in each class';

CREATE OR REPLACE VIEW transistors AS
SELECT v.name AS dataset, v.version, r.model, "type", parameter, "value"
FROM transistors_rows r JOIN dataset_versions v USING (sha256);
COMMENT ON VIEW transistors IS 'The parameters of every version of every transistor model';

CREATE OR REPLACE VIEW spice_strikes AS
SELECT v.name AS dataset, v.version, v.made_by AS run, gate, net, "type", charge_fC, width_ps, lead_ps,
    in_spice = 'latched' AS latched_in_spice, fate = 'error' AS latched_in_simulator, fate
FROM spice_rows r JOIN dataset_versions v USING (sha256) WHERE record = 'strike';
COMMENT ON VIEW spice_strikes IS 'Each strike of a check against SPICE';

CREATE OR REPLACE VIEW spice_pulses AS
SELECT v.name AS dataset, v.version, v.made_by AS run, gate, "type", charge_fC, load_fF, temperature_C, width_ps
FROM spice_rows r JOIN dataset_versions v USING (sha256) WHERE record = 'pulse';
COMMENT ON VIEW spice_pulses IS 'The pulse of a single gate, by charge, load and temperature';

CREATE OR REPLACE VIEW spice_decks AS
SELECT v.name AS dataset, v.version, v.made_by AS run, string_agg("text", chr(10) ORDER BY "row") AS deck
FROM spice_rows r JOIN dataset_versions v USING (sha256) WHERE record = 'deck' GROUP BY ALL;
COMMENT ON VIEW spice_decks IS 'The deck of the first strike of each check';
