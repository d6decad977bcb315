CREATE OR REPLACE VIEW scorecard_cases AS
WITH fitted AS (
    -- Another observation of the same device is no independent one: it may be of the same flight.
    SELECT DISTINCT estimate, device FROM calibration_rows JOIN observations USING (dataset, version, "row") WHERE used
)
SELECT
    c.method,
    CASE
        WHEN c.synthetic THEN 'synthetic'
        WHEN d.origin = 'computed' THEN 'calculation'
        WHEN c.in_sample OR f.estimate IS NOT NULL THEN 'in-sample'
        WHEN c.proxy THEN 'proxy'
        WHEN o.particle IS NULL AND e.mechanism IN ('proton', 'alpha', 'thermal-neutron') THEN 'partial'
        ELSE 'scored'
    END AS standing,
    c.device, e.mechanism, c.observed_environment AS environment, c.observed,
    exp(median(DISTINCT round(ln(c.ratio), 9))) AS ratio, min(c.ratio) AS lowest, max(c.ratio) AS highest,
    count(DISTINCT round(ln(c.ratio), 9)) AS estimates, bool_or(c.second_hand) AS second_hand,
    min(c.dataset) AS dataset, arg_min(c."row", c.dataset) AS "row"
FROM comparisons c JOIN datasets d ON d.name = c.dataset AND d.version = c.version
JOIN observations o ON o.dataset = c.dataset AND o.version = c.version AND o."row" = c."row"
JOIN estimate_records e ON e.run || '-' || e.number = c.estimate
LEFT JOIN fitted f ON f.estimate = c.estimate AND f.device = c.device
WHERE c.ratio > 0 AND isfinite(c.ratio) AND NOT (c.stale OR c.retracted)
-- By value, so that a copy of an observation is no second case.
GROUP BY c.method, standing, c.device, e.mechanism, c.observed_environment, c.observed, c.start, c."end";
COMMENT ON VIEW scorecard_cases IS
    'One row a method and observation. Where it has several estimates, the ratio is their median and never the best';

CREATE OR REPLACE VIEW scorecard AS
WITH figures AS (
    SELECT
        method, standing, count(*) AS cases, count(DISTINCT device) AS devices,
        exp(median(ln(ratio))) AS median_ratio, exp(stddev_samp(ln(ratio))) AS spread_factor,
        min(ratio) AS lowest, max(ratio) AS highest,
        avg((abs(ln(ratio)) <= ln(2) + 1e-9)::INTEGER) AS within_factor_2, bool_or(second_hand) AS second_hand
    FROM scorecard_cases GROUP BY method, standing
), rating AS (
    SELECT DISTINCT method, 'scored' AS standing
    FROM estimate_records JOIN run_records USING (run) WHERE quantity IN ('rate', 'device_rate')
)
SELECT method, standing, coalesce(cases, 0) AS cases, figures.* EXCLUDE (method, standing, cases)
FROM figures FULL JOIN rating USING (method, standing);
COMMENT ON VIEW scorecard IS
    'Estimate over observation by method. Only the standing scored counts; a method with nothing to score has 0 cases';
