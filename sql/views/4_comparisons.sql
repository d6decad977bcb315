CREATE OR REPLACE VIEW comparisons AS
WITH observed AS (
    SELECT o.*, d.synthetic, d.second_hand, d.retracted
    FROM observations o JOIN datasets d ON d.name = o.dataset AND d.version = o.version
    WHERE d.newest
), stand_ins AS (
    SELECT DISTINCT unnest(stand_ins::STRUCT(environment VARCHAR, stands_for VARCHAR)[], max_depth := 2)
    FROM study_records SEMI JOIN (FROM studies WHERE newest) USING (study)
), environments AS (
    SELECT environment, stands_for FROM stand_ins
    UNION
    SELECT environment, environment FROM observed
), fitted_to AS (
    -- By value, so that a copy or a later version of an observation is still known as the same.
    SELECT DISTINCT c.estimate, o.device, o.environment, o.rate_per_day
    FROM calibration_rows c JOIN observations o USING (dataset, version, "row")
    WHERE c.used
)
SELECT
    e.estimate, e.run, e.method, e.device, e.particle, e.effect, e.vdd_V, e.temperature_C, e.side, e.lot,
    e.environment, e.quantity, e.value, e.lower, e.upper, e.unit, e.label,
    o.rate_per_day AS observed, o.events AS observed_events, e.value / o.rate_per_day AS ratio,
    f.estimate IS NOT NULL AS in_sample,
    o.environment != e.environment AS proxy,
    o.dataset, o.version, o."row", o.environment AS observed_environment, o.start, o."end",
    e.synthetic OR o.synthetic AS synthetic,
    e.second_hand OR o.second_hand AS second_hand,
    e.retracted OR o.retracted AS retracted,
    e.stale, e.other_conditions
FROM estimates e
JOIN environments m USING (environment)
JOIN observed o
    ON o.environment = m.stands_for AND o.device = e.device AND o.quantity = e.quantity
    AND coalesce(o.effect, 'SEU') = coalesce(e.effect, 'SEU')
LEFT JOIN fitted_to f
    ON f.estimate = e.estimate AND f.device = o.device AND f.environment = o.environment
    AND f.rate_per_day IS NOT DISTINCT FROM o.rate_per_day
WHERE coalesce(o.particle = e.particle, true) AND coalesce(o.vdd_V = e.vdd_V, true)
    AND coalesce(o.temperature_C = e.temperature_C, true) AND coalesce(o.side = e.side, true)
    AND coalesce(o.lot = e.lot, true)
    AND NOT EXISTS (
        FROM (
            SELECT split_part(pair, '=', 1) AS name, pair[strpos(pair, '=') + 1:] AS own
            FROM unnest(string_split(e.other_conditions, '; ')) AS pairs (pair)
        )
        SELECT coalesce(
            nullif(split_part(split_part('; ' || o.other_conditions, '; ' || name || '=', 2), '; ', 1), ''),
            lower(o.notes ->> ('/' || name))
        ) AS stated
        WHERE stated != own AND NOT coalesce(try_cast(stated AS DOUBLE) = try_cast(own AS DOUBLE), false)
    );
COMMENT ON VIEW comparisons IS
    'Each rate beside each newest observation of its device, effect and environment whose stated conditions agree';
