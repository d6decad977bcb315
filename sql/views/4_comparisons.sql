-- The end of a ratio's interval over the ratio, from the two sides' own: they add in quadrature on a log scale.
CREATE OR REPLACE MACRO joint_factor(one, other) AS CASE
    WHEN one IS NULL AND other IS NULL THEN NULL
    WHEN isinf(one) OR isinf(other) THEN 'infinity'::DOUBLE
    ELSE exp(sqrt(pow(ln(coalesce(one, 1)), 2) + pow(ln(coalesce(other, 1)), 2)))
END;

CREATE OR REPLACE VIEW comparisons AS
WITH observed AS (
    SELECT o.*, d.synthetic, d.second_hand, d.retracted
    FROM observations o JOIN datasets d ON d.name = o.dataset AND d.version = o.version
    WHERE d.newest
), stand_ins AS (
    SELECT unnest(stand_ins::STRUCT(environment VARCHAR, stands_for VARCHAR)[], max_depth := 2)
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
), matched AS MATERIALIZED (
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
        e.stale, e.other_conditions, e.mechanism, o.mechanisms, o.lower_per_day AS observed_lower,
        o.upper_per_day AS observed_upper,
        e.value * at_95_percent(e.lower / nullif(e.value, 0), e.confidence) AS low,
        e.value * at_95_percent(e.upper / nullif(e.value, 0), e.confidence) AS high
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
        AND coalesce(list_contains(string_split(o.mechanisms, ' + '), replace(e.mechanism, 'low-energy-', '')), true)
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
        )
), typical AS (
    -- The estimate that stands for a mechanism in a sum: the middle one of those that could be scored.
    FROM matched WHERE value > 0 AND mechanism IS NOT NULL AND NOT (stale OR retracted OR synthetic OR in_sample)
    WINDOW rivals AS (PARTITION BY dataset, "row", environment, mechanism)
    QUALIFY row_number() OVER (rivals ORDER BY value, estimate) = (count(*) OVER rivals + 1) // 2
), added AS (
    SELECT
        m.estimate, m.dataset, m."row", list(t.estimate ORDER BY t.value DESC) AS estimates,
        list(t.mechanism ORDER BY t.value DESC) AS mechanisms, sum(t.value) AS value, max(t.value) AS largest,
        sum(coalesce(t.low, t.value)) AS low, sum(coalesce(t.high, t.value)) AS high, bool_or(t.second_hand) AS second_hand
    FROM matched m JOIN typical t USING (dataset, "row", environment) WHERE t.mechanism != m.mechanism
    GROUP BY ALL
)
SELECT
    m.* EXCLUDE (low, high) REPLACE (m.second_hand OR coalesce(a.second_hand, false) AS second_hand),
    coalesce(a.estimates, []) AS added_estimates,
    list_concat(if(m.mechanism IS NULL, [], [m.mechanism]), coalesce(a.mechanisms, [])) AS summed,
    if(m.mechanism IS NULL, [], list_filter(
        coalesce(string_split(m.mechanisms, ' + '), []), lambda held: NOT list_contains(summed, held)
    )) AS lacking,
    coalesce(m.value >= a.largest, a.largest IS NULL) AS is_largest,
    m.value + coalesce(a.value, 0) AS total,
    m.low + coalesce(a.low, 0) AS total_lower, m.high + coalesce(a.high, 0) AS total_upper,
    total / m.observed AS total_ratio,
    total_ratio / joint_factor(nullif(total, 0) / total_lower, observed_upper / m.observed) AS total_ratio_lower,
    total_ratio * joint_factor(total_upper / nullif(total, 0), m.observed / observed_lower) AS total_ratio_upper
FROM matched m LEFT JOIN added a USING (estimate, dataset, "row");
COMMENT ON VIEW comparisons IS
    'Each rate beside each newest observation of its device, effect and environment whose stated conditions agree. total adds the other mechanisms that the observation holds; its intervals are at 95%';
