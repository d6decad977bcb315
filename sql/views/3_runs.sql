CREATE OR REPLACE VIEW runs AS
SELECT
    r.run, r.method, r.parameters, r.seed, r.code_sha256, r.packages, r.started_at, r.duration_s, r.status,
    r.warnings::VARCHAR[] AS warnings,
    coalesce(m.synthetic, false) AS synthetic,
    coalesce(m.second_hand, false) AS second_hand,
    coalesce(m.retracted, false) AS retracted,
    coalesce(m.superseded OR m.retracted OR m.outdated, false) OR coalesce(l.revision > r.revision, false) AS stale,
    n.replaced_by,
    r.codes::VARCHAR[] AS codes,
    r.revision,
    coalesce(m.outdated, false) OR coalesce(l.revision > r.revision, false) AS outdated
FROM run_records r
LEFT JOIN (SELECT method, max(revision) AS revision FROM method_revisions GROUP BY method) l USING (method)
LEFT JOIN (
    SELECT
        run, bool_or(synthetic) AS synthetic, bool_or(second_hand) AS second_hand, bool_or(retracted) AS retracted,
        bool_or(superseded) AS superseded, bool_or(outdated) AS outdated
    FROM calibrations GROUP BY run
) m USING (run)
LEFT JOIN (SELECT run, arg_max(replaced_by, rerun_at) AS replaced_by FROM reruns GROUP BY run) n USING (run);
COMMENT ON VIEW runs IS 'One row a run, with the marks of all that it rests on. Outdated: a method was corrected since';

CREATE OR REPLACE VIEW run_inputs AS
SELECT i.run, i.role, v.name AS dataset, v.version, v.kind, v.sha256
FROM input_records i JOIN dataset_versions v USING (uid);
COMMENT ON VIEW run_inputs IS 'The dataset versions that each run read itself';

CREATE OR REPLACE VIEW estimates AS
SELECT
    e.run || '-' || e.number AS estimate, e.run, r.method,
    e.* EXCLUDE (run, number, warnings, codes, rows_read, output_role, output_row, local_environment, other_conditions)
        REPLACE (coalesce(e.local_environment, e.environment) AS environment),
    e.warnings::VARCHAR[] AS warnings, r.synthetic, r.second_hand, r.retracted, r.stale, e.number,
    -- As a finding, this passes from a network's run through its counts and their fit to a rate.
    list_contains(e.codes::VARCHAR[], 'in-sample') AS in_sample,
    e.codes::VARCHAR[] AS codes, r.outdated, e.other_conditions
FROM estimate_records e JOIN runs r USING (run);
COMMENT ON VIEW estimates IS 'One row a number that a run gave. A rate is in 1/bit/day, a device_rate in 1/day';

CREATE OR REPLACE VIEW findings AS
SELECT run, NULL::VARCHAR AS estimate, unnest(codes::VARCHAR[]) AS code, unnest(warnings::VARCHAR[]) AS text
FROM run_records
UNION ALL
SELECT run, run || '-' || number, unnest(codes::VARCHAR[]), unnest(warnings::VARCHAR[]) FROM estimate_records;
COMMENT ON VIEW findings IS
    'Each warning with its stable code. The rows without an estimate are those of the whole run, as it prints them';

CREATE OR REPLACE VIEW calibration_rows AS
WITH RECURSIVE direct AS (
    SELECT run, number, output_role, output_row, part.uid, unnest(part."rows") AS "row", part.reason
    FROM (
        SELECT
            run, number, output_role, output_row,
            unnest(rows_read::STRUCT(uid VARCHAR, "rows" INTEGER[], reason VARCHAR)[]) AS part
        FROM (
            SELECT run, number, output_role, output_row, rows_read FROM estimate_records
            UNION ALL  -- an estimate that a later run took as a row of rates
            SELECT e.run, e.number, v.made_as, r."row", e.rows_read
            FROM rates_rows r
            JOIN dataset_versions v USING (sha256)
            JOIN estimate_records e ON e.run = v.made_by AND e.number = try_cast(split_part(r.estimate, '-', 2) AS INTEGER)
        )
    )
), behind AS (
    SELECT run, number, uid, "row", reason FROM direct
    UNION
    SELECT b.run, b.number, d.uid, d."row", d.reason
    FROM behind b
    JOIN dataset_versions v USING (uid)
    JOIN direct d ON d.run = v.made_by AND d.output_role = v.made_as AND d.output_row = b."row"
    WHERE b.reason IS NULL
)
SELECT
    b.run || '-' || b.number AS estimate, b.run, v.name AS dataset, v.version, b."row",
    b.reason IS NULL AS used, b.reason
FROM behind b JOIN dataset_versions v USING (uid);
COMMENT ON VIEW calibration_rows IS
    'The rows that each estimate used or set aside, through its fit too. A spectrum is used whole, and not listed';

CREATE OR REPLACE VIEW studies AS
SELECT name, study, ran_at, ran_at = max(ran_at) OVER (PARTITION BY name) AS newest, definition, quick
FROM study_records;
COMMENT ON VIEW studies IS 'One row each time a study gave new runs';

CREATE OR REPLACE VIEW study_runs AS
SELECT name, study, unnest(steps::STRUCT(step VARCHAR, run VARCHAR)[], max_depth := 2) FROM study_records;
COMMENT ON VIEW study_runs IS 'The runs of each study, by step';

CREATE OR REPLACE VIEW reports AS
SELECT
    report, subject, path, sha256, runs::VARCHAR[] AS runs, written_at,
    list_has_any(datasets::VARCHAR[], (SELECT coalesce(list(uid), []) FROM retractions)) AS retracted
FROM report_records;
COMMENT ON VIEW reports IS 'The reports that were written, and whether they rest on data retracted since';
