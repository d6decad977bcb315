CREATE OR REPLACE VIEW verdict_estimates AS
SELECT DISTINCT verdict, estimate, split_part(estimate, '-', 1) AS run
FROM verdict_records, unnest(list_concat(estimates::VARCHAR[], thresholds::VARCHAR[])) AS behind (estimate);
COMMENT ON VIEW verdict_estimates IS 'The rates and LET thresholds that each verdict rests on';

CREATE OR REPLACE VIEW verdicts AS
SELECT
    v.verdict, v.device, v.effect, v.vdd_V, v.temperature_C, v.side, v.lot, v.other_conditions,
    coalesce(v.local_environment, v.environment) AS environment,
    v.status, v."limit", v.margin, v.value, v.lower, v.upper, v.unit, v.bits, v.flipped_bits,
    v.immune_to_let, v.clean_to_let, v.first_event_let, v.in_orbit, v.solar_event, v.solar_events_judged,
    v.methods::VARCHAR[] AS methods, v.estimates::VARCHAR[] AS estimates,
    v.included::VARCHAR[] AS included, v.not_assessed::VARCHAR[] AS not_assessed,
    v.gaps, v.notes::VARCHAR[] AS notes, v.requirement,
    coalesce(d.rests_on, []) AS rests_on,
    coalesce(m.synthetic, false) AS synthetic,
    coalesce(m.second_hand, false) AS second_hand,
    coalesce(m.retracted, false) AS retracted,
    coalesce(m.stale, false) AS stale,
    n.replaced_by, v.judged_at
FROM verdict_records v
LEFT JOIN (
    SELECT
        verdict, bool_or(synthetic) AS synthetic, bool_or(second_hand) AS second_hand, bool_or(retracted) AS retracted,
        bool_or(stale) AS stale
    FROM verdict_estimates JOIN runs USING (run) GROUP BY verdict
) m USING (verdict)
LEFT JOIN (
    SELECT verdict, list_sort(list(DISTINCT dataset || '@' || version)) AS rests_on
    FROM verdict_estimates JOIN calibrations USING (run) GROUP BY verdict
) d USING (verdict)
LEFT JOIN verdict_replacements n USING (verdict);
COMMENT ON VIEW verdicts IS 'One row a verdict, as it was given. Stale or retracted: its status no longer holds';
