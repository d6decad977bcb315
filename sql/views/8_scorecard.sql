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
        WHEN len(c.lacking) > 0 THEN 'partial'
        WHEN o.particle IS NULL AND c.mechanisms IS NULL AND len(c.summed) > 0
            AND NOT list_has_any(c.summed, ['heavy-ion', 'neutron']) THEN 'partial'
        ELSE 'scored'
    END AS standing,
    c.device, c.mechanism, min(c.observed_environment) AS environment, c.observed,
    exp(median(DISTINCT round(ln(total_ratio), 9))) AS ratio, min(total_ratio) AS lowest, max(total_ratio) AS highest,
    count(DISTINCT round(ln(total_ratio), 9)) AS estimates, bool_or(c.second_hand) AS second_hand,
    min(c.dataset) AS dataset, arg_min(c."row", c.dataset) AS "row",
    exp(median(DISTINCT round(ln(total_ratio), 9))) * median(total_ratio_lower / total_ratio) AS ratio_lower,
    exp(median(DISTINCT round(ln(total_ratio), 9))) * median(total_ratio_upper / total_ratio) AS ratio_upper,
    if(bool_or(total_upper IS NOT NULL AND observed_upper IS NOT NULL), 1 BETWEEN ratio_lower AND ratio_upper, NULL)
        AS covers_1,
    min(summed) AS summed, max(lacking) AS lacking,
    list_sort(list_distinct(list(c.estimate))) || list_sort(list_distinct(flatten(list(added_estimates)))) AS behind
FROM comparisons c JOIN datasets d ON d.name = c.dataset AND d.version = c.version
JOIN observations o ON o.dataset = c.dataset AND o.version = c.version AND o."row" = c."row"
LEFT JOIN fitted f ON f.estimate = c.estimate AND f.device = c.device
-- A sum is a case of the method that gave its largest part.
WHERE c.is_largest AND c.ratio > 0 AND isfinite(c.ratio) AND NOT (c.stale OR c.retracted)
-- By value, so that a copy of an observation is no second case. With its dates, it is known under any label.
GROUP BY
    c.method, standing, c.device, c.mechanism, c.observed, c.start, c."end",
    if(c.start IS NULL, c.observed_environment, NULL);
COMMENT ON VIEW scorecard_cases IS
    'One row a method and observation. The ratio is of the sum over mechanisms; of several, their median and never the best. covers_1 is empty unless both sides have an interval';

CREATE OR REPLACE VIEW scorecard AS
WITH figures AS (
    SELECT
        method, standing, count(*) AS cases, count(DISTINCT device) AS devices,
        exp(median(ln(ratio))) AS median_ratio, exp(stddev_samp(ln(ratio))) AS spread_factor,
        min(ratio) AS lowest, max(ratio) AS highest,
        avg((abs(ln(ratio)) <= ln(2) + 1e-9)::INTEGER) AS within_factor_2, bool_or(second_hand) AS second_hand,
        count(covers_1) AS with_intervals, count(*) FILTER (covers_1) AS covering_1
    FROM scorecard_cases GROUP BY method, standing
), rating AS (
    SELECT DISTINCT method, 'scored' AS standing
    FROM estimate_records JOIN run_records USING (run) WHERE quantity IN ('rate', 'device_rate')
)
SELECT method, standing, coalesce(cases, 0) AS cases, figures.* EXCLUDE (method, standing, cases)
FROM figures FULL JOIN rating USING (method, standing);
COMMENT ON VIEW scorecard IS
    'Estimate over observation by method. Only the standing scored counts; a method with nothing to score has 0 cases';
