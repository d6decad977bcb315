CREATE OR REPLACE VIEW spectra AS
SELECT v.name AS dataset, v.version, v.environment, r.* EXCLUDE (sha256)
FROM spectrum_rows r JOIN datasets v USING (sha256);
COMMENT ON VIEW spectra IS 'The rows of every version of every spectrum';

CREATE OR REPLACE VIEW counts AS
SELECT v.name AS dataset, v.version, r.* EXCLUDE (sha256)
FROM counts_rows r JOIN dataset_versions v USING (sha256);
COMMENT ON VIEW counts IS 'The beam runs of every version';

CREATE OR REPLACE VIEW fits AS
SELECT v.name AS dataset, v.version, r.* EXCLUDE (sha256, region, points)
FROM fits_rows r JOIN dataset_versions v USING (sha256);
COMMENT ON VIEW fits IS 'The cross-section curves of every version';

CREATE OR REPLACE VIEW fit_regions AS
SELECT
    v.name AS dataset, v.version, r."row", r.device, r.confidence,
    curve[1] AS sigma_sat_cm2, curve[2] AS onset, curve[3] AS width, curve[4] AS shape
FROM fits_rows r JOIN dataset_versions v USING (sha256), unnest(r.region::DOUBLE[][]) AS edge (curve);
COMMENT ON VIEW fit_regions IS 'Curves on the edge of each fit''s confidence region';

CREATE OR REPLACE VIEW fit_points AS
SELECT
    v.name AS dataset, v.version, r."row", r.device,
    point[1] AS energy_MeV, point[2] AS sigma_cm2, point[3] AS lower, point[4] AS upper
FROM fits_rows r JOIN dataset_versions v USING (sha256), unnest(r.points::DOUBLE[][]) AS tabulated (point);
COMMENT ON VIEW fit_points IS 'The points of each curve that is a table, as those estimated from heavy ions are';

CREATE OR REPLACE VIEW structures AS
SELECT v.name AS dataset, v.version, r.* EXCLUDE (sha256)
FROM structure_rows r JOIN dataset_versions v USING (sha256);
COMMENT ON VIEW structures IS 'The keys of every version of every structure';

CREATE OR REPLACE VIEW structure_layers AS
SELECT
    dataset, version, item AS layer, keys ->> 'name' AS name, keys ->> 'role' AS role, keys ->> 'material' AS material,
    (keys -> 'thickness_um')::DOUBLE AS thickness_um, keys -> 'assumed' AS assumed
FROM (SELECT dataset, version, item, json_group_object(key, value) AS keys FROM structures WHERE part = 'layer' GROUP BY ALL);
COMMENT ON VIEW structure_layers IS 'The layers of each structure, numbered from the front';

CREATE OR REPLACE VIEW structure_volumes AS
SELECT
    dataset, version, item AS volume, keys ->> 'name' AS name, (keys -> 'x_um')::DOUBLE[] AS x_um,
    (keys -> 'y_um')::DOUBLE[] AS y_um, (keys -> 'depth_um')::DOUBLE[] AS depth_um,
    coalesce((keys -> 'efficiency')::DOUBLE, 1) AS efficiency, keys -> 'assumed' AS assumed
FROM (SELECT dataset, version, item, json_group_object(key, value) AS keys FROM structures WHERE part = 'volume' GROUP BY ALL);
COMMENT ON VIEW structure_volumes IS 'The sensitive volumes of each structure';

CREATE OR REPLACE VIEW reactions AS
SELECT v.name AS dataset, v.version, r.* EXCLUDE (sha256)
FROM reactions_rows r JOIN dataset_versions v USING (sha256);
COMMENT ON VIEW reactions IS 'The products of the nuclear events of every version';

CREATE OR REPLACE VIEW responses AS
SELECT
    v.name AS dataset, v.version, r."row", particle, energy_MeV, qcrit_fC, sigma_cm2_per_bit, error_cm2_per_bit,
    flips_cm2_per_bit, multiple_cell_share, side, has_package, caveats, notes
FROM response_rows r JOIN dataset_versions v USING (sha256);
COMMENT ON VIEW responses IS 'The cross section at each energy and critical charge, of every version';

CREATE OR REPLACE VIEW response_shares AS
SELECT
    v.name AS dataset, v.version, energy_MeV, qcrit_fC, ion, share, share * sigma_cm2_per_bit AS sigma_cm2_per_bit
FROM (
    -- DuckDB 1.5.0 and 1.5.1 cannot store a view with UNPIVOT.
    SELECT
        sha256, energy_MeV, qcrit_fC, sigma_cm2_per_bit,
        unnest(['H', 'He', 'Li', 'Be', 'B', 'C', 'N', 'O', 'F', 'Ne', 'Na', 'Mg', 'Al', 'Si', 'P', 'S']) AS ion,
        unnest([
            share_H, share_He, share_Li, share_Be, share_B, share_C, share_N, share_O,
            share_F, share_Ne, share_Na, share_Mg, share_Al, share_Si, share_P, share_S
        ]) AS share
    FROM response_rows
) JOIN dataset_versions v USING (sha256)
WHERE share IS NOT NULL;
COMMENT ON VIEW response_shares IS 'The upsets of a response by the element whose ion gave the most charge';

CREATE OR REPLACE VIEW shields AS
SELECT v.name AS dataset, v.version, r.* EXCLUDE (sha256)
FROM shield_rows r JOIN dataset_versions v USING (sha256);
COMMENT ON VIEW shields IS 'The thicknesses of every version of every shield';

CREATE OR REPLACE VIEW tracks AS
SELECT v.name AS dataset, v.version, r.* EXCLUDE (sha256)
FROM track_rows r JOIN dataset_versions v USING (sha256);
COMMENT ON VIEW tracks IS 'Rates at each step along an orbit, and at each point of its map';

CREATE OR REPLACE VIEW errors AS
SELECT v.name AS dataset, v.version, r.* EXCLUDE (sha256)
FROM errors_rows r JOIN dataset_versions v USING (sha256);
COMMENT ON VIEW errors IS 'The rows of every version of every error log';

CREATE OR REPLACE VIEW upsets AS
SELECT v.name AS dataset, v.version, r.* EXCLUDE (sha256)
FROM upsets_rows r JOIN dataset_versions v USING (sha256);
COMMENT ON VIEW upsets IS 'The rows of every version of every log of upsets';

CREATE OR REPLACE VIEW parts AS
SELECT v.name AS dataset, v.version, r.* EXCLUDE (sha256)
FROM parts_rows r JOIN dataset_versions v USING (sha256);
COMMENT ON VIEW parts IS 'The rows of every version of every parts list';

CREATE OR REPLACE VIEW rates_taken AS
SELECT v.name AS dataset, v.version, r.* EXCLUDE (sha256)
FROM rates_rows r JOIN dataset_versions v USING (sha256);
COMMENT ON VIEW rates_taken IS 'The rates that runs for a whole system took as their inputs';
