CREATE OR REPLACE VIEW strike_sources AS
SELECT
    v.name AS dataset, v.version, r.source, particle, energy_MeV, side, trials, trials_per_cm2_h, emission_per_cm2_h,
    cell_area_um2, bits, packet_fC, least_charge_fC, funnels
FROM strikes_rows r JOIN dataset_versions v USING (sha256) WHERE record = 'source';
COMMENT ON VIEW strike_sources IS 'What each collection history was made with: one row an energy';

CREATE OR REPLACE VIEW strike_events AS
SELECT v.name AS dataset, v.version, event, energy_MeV, weight, made_fC, collected_fC, recombined_fC, lost_fC
FROM strikes_rows JOIN dataset_versions v USING (sha256) WHERE record = 'event';
COMMENT ON VIEW strike_events IS 'Where the charge of each event went. Nuclear reactions differ in weight';

CREATE OR REPLACE VIEW strikes AS
SELECT * FROM (
    SELECT
        v.name AS dataset, v.version, event, cell_x, cell_y, terminal,
        unnest([0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000]::DOUBLE[]) AS from_ns,
        unnest([0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, NULL]::DOUBLE[]) AS until_ns,
        unnest([*COLUMNS('^until_|^later_')]) AS charge_fC
    FROM strikes_rows JOIN dataset_versions v USING (sha256) WHERE record = 'charge'
) WHERE charge_fC > 0;
COMMENT ON VIEW strikes IS 'The charge at each terminal of each cell in each interval of time. The struck cell is 0, 0';

CREATE OR REPLACE VIEW circuits AS
SELECT v.name AS dataset, v.version, r.* EXCLUDE (sha256)
FROM circuit_rows r JOIN dataset_versions v USING (sha256);
COMMENT ON VIEW circuits IS 'The keys of every version of every circuit';

CREATE OR REPLACE VIEW curves AS
SELECT v.name AS dataset, v.version, r.* EXCLUDE (sha256)
FROM curve_rows r JOIN dataset_versions v USING (sha256);
COMMENT ON VIEW curves IS 'The probability of failure against critical charge, of every version';
