-- Each warning gets its code, in a list beside the sentences. Old warnings get one where a decision rests on it.
CREATE TEMPORARY MACRO released_codes(warnings) AS to_json([
    CASE
        WHEN starts_with(text, 'in-sample: ') OR contains(text, '] in-sample: ') THEN 'in-sample'
        WHEN ends_with(
            text,
            'only one LET or energy has events, so the data do not fix the curve, nor its interval: see upper-bound'
        ) THEN 'one-point'
        WHEN ends_with(
            text,
            'the runs below 10 MeV show a direct-ionisation peak, which no rising curve follows. They are set aside,'
            || ' and upsets by low-energy protons are not in the rate'
        ) THEN 'direct-ionisation'
        WHEN ends_with(
            text,
            'this orbit is inside the radiation belts, but trapped protons are left out, and they often give most of'
            || ' the rate. Install the extra aep8 (pip install aep8), and compute the spectra again'
        ) THEN 'no-trapped-protons'
        WHEN ends_with(text, 'the spectrum is that outside the spacecraft, with no shielding') THEN 'unshielded'
        ELSE 'uncoded'
    END
    FOR text IN warnings::VARCHAR[]
]);

ALTER TABLE import_records ADD COLUMN codes JSON;
ALTER TABLE run_records ADD COLUMN codes JSON;
ALTER TABLE estimate_records ADD COLUMN codes JSON;
ALTER TABLE dataset_versions ADD COLUMN caveat_codes JSON DEFAULT '{}';
COMMENT ON COLUMN dataset_versions.caveat_codes IS 'The code of each line of its caveats, by the line';

UPDATE import_records SET codes = released_codes(warnings);
UPDATE run_records SET codes = released_codes(warnings);
UPDATE estimate_records SET codes = released_codes(warnings);
DROP MACRO released_codes;
