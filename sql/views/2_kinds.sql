CREATE OR REPLACE VIEW spectra AS
SELECT v.name AS dataset, v.version, v.environment, r.* EXCLUDE (sha256)
FROM spectrum_rows r JOIN dataset_versions v USING (sha256);
COMMENT ON VIEW spectra IS 'The rows of every version of every spectrum';

CREATE OR REPLACE VIEW counts AS
SELECT v.name AS dataset, v.version, r.* EXCLUDE (sha256)
FROM counts_rows r JOIN dataset_versions v USING (sha256);
COMMENT ON VIEW counts IS 'The beam runs of every version';

CREATE OR REPLACE VIEW fits AS
SELECT v.name AS dataset, v.version, r.* EXCLUDE (sha256, region)
FROM fits_rows r JOIN dataset_versions v USING (sha256);
COMMENT ON VIEW fits IS 'The cross-section curves of every version';

CREATE OR REPLACE VIEW fit_regions AS
SELECT
    v.name AS dataset, v.version, r."row", r.device, r.confidence,
    curve[1] AS sigma_sat_cm2, curve[2] AS onset, curve[3] AS width, curve[4] AS shape
FROM fits_rows r JOIN dataset_versions v USING (sha256), unnest(r.region::DOUBLE[][]) AS edge (curve);
COMMENT ON VIEW fit_regions IS 'Curves on the edge of each fit''s confidence region';

CREATE OR REPLACE VIEW observations AS
SELECT
    v.name AS dataset, v.version, r.* EXCLUDE (sha256),
    CASE
        WHEN r.unit IN ('FIT/Mbit', '1/bit/day') OR r.bits IS NOT NULL AND r.rate IS NULL THEN 'rate'
        ELSE 'device_rate'
    END AS quantity,
    -- In 1/bit/day for a rate and 1/day for a device_rate. FIT is per 1e9 hours, and Mbit is 1e6 bits.
    coalesce(
        r.rate * CASE r.unit WHEN 'FIT/Mbit' THEN 24e-15 WHEN 'FIT' THEN 24e-9 ELSE 1 END,
        24e0 * nullif(r.events, 0) / r.hours / coalesce(r.bits, 1)
    ) AS rate_per_day
FROM observations_rows r JOIN dataset_versions v USING (sha256);
COMMENT ON VIEW observations IS 'The observed rates of every version. Zero events leave rate_per_day empty';
