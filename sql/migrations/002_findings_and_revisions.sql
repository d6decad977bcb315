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
ALTER TABLE dataset_versions ADD COLUMN caveat_codes JSON;
COMMENT ON COLUMN dataset_versions.caveat_codes IS 'The code of each line of its caveats, by the line';

ALTER TABLE dataset_versions ADD COLUMN bundled BOOLEAN;
ALTER TABLE dataset_versions ADD COLUMN local_environments JSON;
ALTER TABLE dataset_versions ADD COLUMN beam_uids JSON;
ALTER TABLE estimate_records ADD COLUMN local_environment VARCHAR;
ALTER TABLE run_records ADD COLUMN revision INTEGER;
COMMENT ON COLUMN dataset_versions.bundled IS 'It came with sercat, and a later release may correct it';
COMMENT ON COLUMN dataset_versions.local_environments IS 'What its environments are called here, after a clash';
COMMENT ON COLUMN dataset_versions.beam_uids IS 'A version of the spectrum that each beam meant where it came from';
COMMENT ON COLUMN estimate_records.local_environment IS 'What its environment is called here, after a clash';
COMMENT ON COLUMN run_records.revision IS 'That of its method when it ran';

ALTER TABLE dataset_versions ADD COLUMN orbit VARCHAR;
ALTER TABLE dataset_versions ADD COLUMN model VARCHAR;
ALTER TABLE dataset_versions ADD COLUMN solar_case VARCHAR;
ALTER TABLE dataset_versions ADD COLUMN period VARCHAR;
ALTER TABLE dataset_versions ADD COLUMN atmosphere VARCHAR;
ALTER TABLE dataset_versions ADD COLUMN sectors VARCHAR;
COMMENT ON COLUMN dataset_versions.atmosphere IS 'The place in the atmosphere that a spectrum is of';
COMMENT ON COLUMN dataset_versions.sectors IS 'The table of thicknesses that a spectrum is behind';
COMMENT ON COLUMN dataset_versions.period IS 'With orbit, model and solar_case: what the maker of a spectrum says of it';

ALTER TABLE counts_rows ADD COLUMN other_conditions VARCHAR;
ALTER TABLE fits_rows ADD COLUMN other_conditions VARCHAR;
ALTER TABLE observations_rows ADD COLUMN other_conditions VARCHAR;
ALTER TABLE estimate_records ADD COLUMN other_conditions VARCHAR;
ALTER TABLE counts_rows ADD COLUMN sigma_limit_cm2 DOUBLE;
COMMENT ON COLUMN counts_rows.other_conditions IS 'As name=value; name=value. Notes such as pattern and ecc count too';
COMMENT ON COLUMN fits_rows.other_conditions IS 'As name=value; name=value. Notes such as pattern and ecc count too';
COMMENT ON COLUMN observations_rows.other_conditions IS 'As name=value; name=value. Notes such as ecc count too';
COMMENT ON COLUMN estimate_records.other_conditions IS 'As name=value; name=value';
COMMENT ON COLUMN counts_rows.sigma_limit_cm2 IS 'The stated upper limit of a cross section of zero, on the same basis';

ALTER TABLE observations_rows ADD COLUMN mechanisms VARCHAR;
ALTER TABLE observations_rows ADD COLUMN rate_lower DOUBLE;
ALTER TABLE observations_rows ADD COLUMN rate_upper DOUBLE;
ALTER TABLE observations_rows ADD COLUMN confidence DOUBLE;
COMMENT ON COLUMN observations_rows.mechanisms IS 'Those that the rate holds, as neutron + proton; if empty, all';
COMMENT ON COLUMN observations_rows.rate_lower IS 'The stated interval, in the unit of the rate';
COMMENT ON COLUMN observations_rows.rate_upper IS 'Its other end';
COMMENT ON COLUMN observations_rows.confidence IS 'Of that interval; 0.95 if empty';

CREATE TABLE method_revisions (
    method VARCHAR NOT NULL,
    revision INTEGER NOT NULL,
    why VARCHAR NOT NULL,
    PRIMARY KEY (method, revision)
);
COMMENT ON TABLE method_revisions IS 'The corrections of each method, from revision 2 on. sercat adds them as it opens';

-- Not as defaults: DuckDB cannot alter a table again in the transaction that filled one in.
UPDATE dataset_versions SET
    caveat_codes = '{}', local_environments = '{}', beam_uids = '{}',
    bundled = uid IN (SELECT uid FROM import_records WHERE path_sha256 IS NULL);
UPDATE import_records SET codes = released_codes(warnings);
UPDATE run_records SET codes = released_codes(warnings), revision = 1;
UPDATE estimate_records SET codes = released_codes(warnings);
DROP MACRO released_codes;

ALTER TABLE fits_rows ADD COLUMN flipped_curve JSON;
ALTER TABLE fits_rows ADD COLUMN points JSON;
COMMENT ON COLUMN fits_rows.flipped_curve IS 'The curve of flipped bits, where the runs give multiplicities';
COMMENT ON COLUMN fits_rows.points IS 'A tabulated curve: rows of energy in MeV, cross section, and its ends if known';

ALTER TABLE report_records ADD COLUMN verdicts JSON;

CREATE TABLE verdict_records (
    verdict VARCHAR PRIMARY KEY,
    device VARCHAR NOT NULL,
    effect VARCHAR,
    vdd_V DOUBLE,
    temperature_C DOUBLE,
    side VARCHAR,
    lot VARCHAR,
    other_conditions VARCHAR,
    environment VARCHAR,
    value DOUBLE,
    lower DOUBLE,
    upper DOUBLE,
    unit VARCHAR,
    methods JSON NOT NULL,
    estimates JSON NOT NULL,
    thresholds JSON NOT NULL,
    included JSON NOT NULL,
    not_assessed JSON NOT NULL,
    gaps JSON NOT NULL,
    in_orbit BOOLEAN NOT NULL,
    "limit" VARCHAR,
    margin DOUBLE,
    status VARCHAR,
    notes JSON NOT NULL,
    bits BIGINT,
    flipped_bits DOUBLE,
    immune_to_let DOUBLE,
    clean_to_let DOUBLE,
    first_event_let DOUBLE,
    solar_event VARCHAR,
    solar_events_judged BOOLEAN,
    requirement JSON NOT NULL,
    runs JSON NOT NULL,
    local_environment VARCHAR,
    judged_at TIMESTAMP NOT NULL
);
COMMENT ON TABLE verdict_records IS 'Each verdict, with the requirement and the runs that give it again';

CREATE TABLE verdict_replacements (
    verdict VARCHAR PRIMARY KEY,
    replaced_by VARCHAR NOT NULL
);
COMMENT ON TABLE verdict_replacements IS 'The verdict that took the place of a stale one';

CREATE TABLE shield_rows (
    sha256 VARCHAR NOT NULL,
    "row" INTEGER NOT NULL,
    thickness_g_cm2 DOUBLE NOT NULL,
    share DOUBLE NOT NULL,
    notes JSON
);
COMMENT ON TABLE shield_rows IS 'A shield, by direction';
COMMENT ON COLUMN shield_rows.sha256 IS 'The content that this row belongs to';
COMMENT ON COLUMN shield_rows."row" IS 'Position in the dataset, from 1';
COMMENT ON COLUMN shield_rows.thickness_g_cm2 IS 'Of aluminium';
COMMENT ON COLUMN shield_rows.share IS 'Of the solid angle';
COMMENT ON COLUMN shield_rows.notes IS 'Columns of the file that are no field';

CREATE TABLE track_rows (
    sha256 VARCHAR NOT NULL,
    "row" INTEGER NOT NULL,
    record VARCHAR NOT NULL,
    device VARCHAR NOT NULL,
    effect VARCHAR NOT NULL,
    unit VARCHAR NOT NULL,
    latitude_deg DOUBLE NOT NULL,
    longitude_deg DOUBLE NOT NULL,
    altitude_km DOUBLE NOT NULL,
    duration_s DOUBLE,
    trapped_rate DOUBLE NOT NULL,
    cosmic_rate DOUBLE NOT NULL
);
COMMENT ON TABLE track_rows IS 'Rates along an orbit, and over a map';
COMMENT ON COLUMN track_rows.sha256 IS 'The content that this row belongs to';
COMMENT ON COLUMN track_rows."row" IS 'Position in the dataset, from 1';
COMMENT ON COLUMN track_rows.record IS 'step, in the order of flight, or map';
COMMENT ON COLUMN track_rows.device IS 'The part';
COMMENT ON COLUMN track_rows.effect IS 'Such as SEU';
COMMENT ON COLUMN track_rows.unit IS 'Of both rates: 1/bit/day or 1/day';
COMMENT ON COLUMN track_rows.latitude_deg IS 'North is positive';
COMMENT ON COLUMN track_rows.longitude_deg IS 'East is positive';
COMMENT ON COLUMN track_rows.altitude_km IS 'Above the mean surface';
COMMENT ON COLUMN track_rows.duration_s IS 'Of a step';
COMMENT ON COLUMN track_rows.trapped_rate IS 'By trapped protons';
COMMENT ON COLUMN track_rows.cosmic_rate IS 'By the ions and protons of cosmic rays';

ALTER TABLE counts_rows ADD COLUMN log VARCHAR;
COMMENT ON COLUMN counts_rows.log IS 'The error log of the run';

CREATE TABLE errors_rows (
    sha256 VARCHAR NOT NULL,
    "row" INTEGER NOT NULL,
    address BIGINT NOT NULL,
    word_read VARCHAR NOT NULL,
    word_written VARCHAR NOT NULL,
    cycle BIGINT,
    "time" VARCHAR,
    run VARCHAR,
    notes JSON
);
COMMENT ON TABLE errors_rows IS 'One row a word that read wrong';
COMMENT ON COLUMN errors_rows.sha256 IS 'The content that this row belongs to';
COMMENT ON COLUMN errors_rows."row" IS 'Position in the dataset, from 1';
COMMENT ON COLUMN errors_rows.address IS 'Of the word, from 0';
COMMENT ON COLUMN errors_rows.word_read IS 'In hex';
COMMENT ON COLUMN errors_rows.word_written IS 'In hex';
COMMENT ON COLUMN errors_rows.cycle IS 'The pass through the memory in which it was read';
COMMENT ON COLUMN errors_rows."time" IS 'As logged';
COMMENT ON COLUMN errors_rows.run IS 'The beam run, in a log of several';
COMMENT ON COLUMN errors_rows.notes IS 'Columns of the file that are no field';

CREATE TABLE upsets_rows (
    sha256 VARCHAR NOT NULL,
    "row" INTEGER NOT NULL,
    "time" TIMESTAMP NOT NULL,
    latitude_deg DOUBLE,
    longitude_deg DOUBLE,
    altitude_km DOUBLE,
    device VARCHAR,
    notes JSON
);
COMMENT ON TABLE upsets_rows IS 'One row an event in flight or in the field';
COMMENT ON COLUMN upsets_rows.sha256 IS 'The content that this row belongs to';
COMMENT ON COLUMN upsets_rows."row" IS 'Position in the dataset, from 1';
COMMENT ON COLUMN upsets_rows."time" IS 'UTC';
COMMENT ON COLUMN upsets_rows.latitude_deg IS 'North is positive';
COMMENT ON COLUMN upsets_rows.longitude_deg IS 'East is positive, from -180 to 180';
COMMENT ON COLUMN upsets_rows.altitude_km IS 'Above the surface';
COMMENT ON COLUMN upsets_rows.device IS 'In a log of several';
COMMENT ON COLUMN upsets_rows.notes IS 'Columns of the file that are no field';

CREATE TABLE parts_rows (
    sha256 VARCHAR NOT NULL,
    "row" INTEGER NOT NULL,
    device VARCHAR NOT NULL,
    designator VARCHAR,
    quantity BIGINT NOT NULL,
    bits_used BIGINT,
    powered_share DOUBLE,
    derating DOUBLE,
    protection VARCHAR,
    word_bits BIGINT,
    interleave BIGINT,
    scrub_s DOUBLE,
    recovery_s DOUBLE,
    vdd_V DOUBLE,
    temperature_C DOUBLE,
    lot VARCHAR,
    notes JSON
);
COMMENT ON TABLE parts_rows IS 'One row a line of a parts list';
COMMENT ON COLUMN parts_rows.sha256 IS 'The content that this row belongs to';
COMMENT ON COLUMN parts_rows."row" IS 'Position in the dataset, from 1';
COMMENT ON COLUMN parts_rows.device IS 'As its data name it';
COMMENT ON COLUMN parts_rows.designator IS 'Its name on the board';
COMMENT ON COLUMN parts_rows.quantity IS 'How many there are';
COMMENT ON COLUMN parts_rows.bits_used IS 'Of each, with check bits and copies';
COMMENT ON COLUMN parts_rows.powered_share IS 'Of the time';
COMMENT ON COLUMN parts_rows.derating IS 'The share of its upsets and transients that are failures';
COMMENT ON COLUMN parts_rows.protection IS 'none, parity, sec-ded, dec-ted or tmr';
COMMENT ON COLUMN parts_rows.word_bits IS 'Of a word; for tmr, of one copy of a voted group';
COMMENT ON COLUMN parts_rows.interleave IS 'The distance in cells between bits of one word';
COMMENT ON COLUMN parts_rows.scrub_s IS 'The time between scrubs';
COMMENT ON COLUMN parts_rows.recovery_s IS 'The outage after a failure';
COMMENT ON COLUMN parts_rows.vdd_V IS 'In service';
COMMENT ON COLUMN parts_rows.temperature_C IS 'In service';
COMMENT ON COLUMN parts_rows.lot IS 'That is flown';
COMMENT ON COLUMN parts_rows.notes IS 'Columns of the file that are no field';

CREATE TABLE rates_rows (
    sha256 VARCHAR NOT NULL,
    "row" INTEGER NOT NULL,
    estimate VARCHAR,
    method VARCHAR,
    device VARCHAR,
    particle VARCHAR,
    effect VARCHAR,
    vdd_V DOUBLE,
    temperature_C DOUBLE,
    side VARCHAR,
    lot VARCHAR,
    other_conditions VARCHAR,
    mechanism VARCHAR,
    environment VARCHAR,
    spectrum_sha256 VARCHAR,
    orbit VARCHAR,
    variation VARCHAR,
    value DOUBLE,
    lower DOUBLE,
    upper DOUBLE,
    confidence DOUBLE,
    flips_per_event DOUBLE,
    unit VARCHAR NOT NULL,
    bits BIGINT,
    preference BIGINT,
    events_by_multiplicity JSON,
    caveats VARCHAR
);
COMMENT ON TABLE rates_rows IS 'Estimates that a later run took as its input, and stated rates';
COMMENT ON COLUMN rates_rows.sha256 IS 'The content that this row belongs to';
COMMENT ON COLUMN rates_rows."row" IS 'Position in the dataset, from 1';
COMMENT ON COLUMN rates_rows.estimate IS 'Its id; none if it is stated';
COMMENT ON COLUMN rates_rows.method IS 'That gave it';
COMMENT ON COLUMN rates_rows.device IS 'As in the estimate';
COMMENT ON COLUMN rates_rows.particle IS 'As in the estimate';
COMMENT ON COLUMN rates_rows.effect IS 'As in the estimate';
COMMENT ON COLUMN rates_rows.vdd_V IS 'As in the estimate';
COMMENT ON COLUMN rates_rows.temperature_C IS 'As in the estimate';
COMMENT ON COLUMN rates_rows.side IS 'As in the estimate';
COMMENT ON COLUMN rates_rows.lot IS 'As in the estimate';
COMMENT ON COLUMN rates_rows.other_conditions IS 'As in the estimate';
COMMENT ON COLUMN rates_rows.mechanism IS 'As in the estimate';
COMMENT ON COLUMN rates_rows.environment IS 'As in the estimate';
COMMENT ON COLUMN rates_rows.spectrum_sha256 IS 'The content of its spectrum';
COMMENT ON COLUMN rates_rows.orbit IS 'Of its spectrum';
COMMENT ON COLUMN rates_rows.variation IS 'Along the orbit: as trapped, cosmic or solar particles, or unknown';
COMMENT ON COLUMN rates_rows.value IS 'As in the estimate';
COMMENT ON COLUMN rates_rows.lower IS 'As in the estimate';
COMMENT ON COLUMN rates_rows.upper IS 'As in the estimate';
COMMENT ON COLUMN rates_rows.confidence IS 'As in the estimate';
COMMENT ON COLUMN rates_rows.flips_per_event IS 'Where flipped bits were counted';
COMMENT ON COLUMN rates_rows.unit IS '1/bit/day or 1/day; for a fluence, 1/bit or 1/device';
COMMENT ON COLUMN rates_rows.bits IS 'That were tested';
COMMENT ON COLUMN rates_rows.preference IS 'Among rivals, the lowest is used';
COMMENT ON COLUMN rates_rows.events_by_multiplicity IS 'In all the beam runs behind it';
COMMENT ON COLUMN rates_rows.caveats IS 'Its warnings, one a line';

-- What flip-flops store next, black boxes, workloads, and the results for whole chips.
ALTER TABLE netlist_rows ADD COLUMN clock_pin VARCHAR;
COMMENT ON COLUMN netlist_rows.clock_pin IS 'Of a bit: the pin of its clock, or of a latch''s enable';
ALTER TABLE netlist_rows ADD COLUMN "trigger" VARCHAR;
COMMENT ON COLUMN netlist_rows."trigger" IS 'Of a bit: rise or fall of the clock; high or low for a latch';
ALTER TABLE netlist_rows ADD COLUMN inverse_pin VARCHAR;
COMMENT ON COLUMN netlist_rows.inverse_pin IS 'Of a bit: the output that shows its inverse';
ALTER TABLE cells_rows ADD COLUMN pins VARCHAR;
COMMENT ON COLUMN cells_rows.pins IS 'Of a bit: the pins that its function reads, after the clock and before itself';
ALTER TABLE cells_rows ADD COLUMN clock_pin VARCHAR;
COMMENT ON COLUMN cells_rows.clock_pin IS 'Of a bit: the pin of its clock, or of a latch''s enable';
ALTER TABLE cells_rows ADD COLUMN "trigger" VARCHAR;
COMMENT ON COLUMN cells_rows."trigger" IS 'Of a bit: rise or fall of the clock; high or low for a latch';
ALTER TABLE cells_rows ADD COLUMN inverse_pin VARCHAR;
COMMENT ON COLUMN cells_rows.inverse_pin IS 'Of a bit: the output that shows its inverse';
ALTER TABLE cells_rows ADD COLUMN memory_bits BIGINT;
COMMENT ON COLUMN cells_rows.memory_bits IS 'Of a macro, by the widths of its address and word';
COMMENT ON COLUMN netlist_rows.record IS 'library, input, output, constant, flip-flop, gate, bit or black-box';

CREATE TABLE workload_rows (
    sha256 VARCHAR NOT NULL,
    "row" INTEGER NOT NULL,
    record VARCHAR NOT NULL,
    scope VARCHAR,
    name VARCHAR,
    wave BIGINT,
    first_bit DOUBLE,
    last_bit DOUBLE,
    times VARCHAR,
    levels VARCHAR
);
COMMENT ON TABLE workload_rows IS 'The signals of a simulation';
COMMENT ON COLUMN workload_rows.sha256 IS 'The content that this row belongs to';
COMMENT ON COLUMN workload_rows."row" IS 'Position in the dataset, from 1';
COMMENT ON COLUMN workload_rows.record IS 'signal or wave';
COMMENT ON COLUMN workload_rows.scope IS 'Of a signal, joined by dots';
COMMENT ON COLUMN workload_rows.name IS 'Of a signal';
COMMENT ON COLUMN workload_rows.wave IS 'Joins a signal to its changes';
COMMENT ON COLUMN workload_rows.first_bit IS 'The index of the most significant bit of a bus';
COMMENT ON COLUMN workload_rows.last_bit IS 'That of the least';
COMMENT ON COLUMN workload_rows.times IS 'Of the changes, in the units of the file, between spaces';
COMMENT ON COLUMN workload_rows.levels IS 'The binary value from each of those times on';

CREATE TABLE derating_rows (
    sha256 VARCHAR NOT NULL,
    "row" INTEGER NOT NULL,
    "rank" BIGINT,
    flip_flop VARCHAR,
    net VARCHAR,
    cell VARCHAR,
    block VARCHAR,
    trials BIGINT,
    failure_probability DOUBLE,
    latent_probability DOUBLE,
    detected_probability DOUBLE
);
COMMENT ON TABLE derating_rows IS 'What becomes of an upset in each flip-flop';
COMMENT ON COLUMN derating_rows.sha256 IS 'The content that this row belongs to';
COMMENT ON COLUMN derating_rows."row" IS 'Position in the dataset, from 1';
COMMENT ON COLUMN derating_rows."rank" IS 'By the probability of failure';
COMMENT ON COLUMN derating_rows.flip_flop IS 'The instance, and the pin where it holds several bits';
COMMENT ON COLUMN derating_rows.net IS 'That it drives';
COMMENT ON COLUMN derating_rows.cell IS 'Empty where the netlist is not mapped';
COMMENT ON COLUMN derating_rows.block IS 'Its place in the hierarchy';
COMMENT ON COLUMN derating_rows.trials IS 'Upsets that were followed';
COMMENT ON COLUMN derating_rows.failure_probability IS 'An observed output differed, and no alarm did';
COMMENT ON COLUMN derating_rows.latent_probability IS 'No output differed, and some stored bit still does';
COMMENT ON COLUMN derating_rows.detected_probability IS 'An alarm differed';

CREATE TABLE hardening_rows (
    sha256 VARCHAR NOT NULL,
    "row" INTEGER NOT NULL,
    "rank" BIGINT,
    "type" VARCHAR,
    name VARCHAR,
    net VARCHAR,
    cell VARCHAR,
    block VARCHAR,
    rate_per_day DOUBLE,
    latent_per_day DOUBLE,
    added_um2 DOUBLE,
    spent_um2 DOUBLE,
    remaining_per_day DOUBLE,
    shortest_list_rank BIGINT
);
COMMENT ON TABLE hardening_rows IS 'The flip-flops and gates that cause failures, with the best to harden first';
COMMENT ON COLUMN hardening_rows.sha256 IS 'The content that this row belongs to';
COMMENT ON COLUMN hardening_rows."row" IS 'Position in the dataset, from 1';
COMMENT ON COLUMN hardening_rows."rank" IS 'By the rate that is removed for each um2';
COMMENT ON COLUMN hardening_rows."type" IS 'flip-flop or gate';
COMMENT ON COLUMN hardening_rows.name IS 'Of the instance';
COMMENT ON COLUMN hardening_rows.net IS 'That it drives';
COMMENT ON COLUMN hardening_rows.cell IS 'Empty where the netlist is not mapped';
COMMENT ON COLUMN hardening_rows.block IS 'Its place in the hierarchy';
COMMENT ON COLUMN hardening_rows.rate_per_day IS 'The failures that it causes';
COMMENT ON COLUMN hardening_rows.latent_per_day IS 'The errors that it causes which stay hidden in the state';
COMMENT ON COLUMN hardening_rows.added_um2 IS 'The ASSUMED cost of hardening it';
COMMENT ON COLUMN hardening_rows.spent_um2 IS 'That of all up to this one';
COMMENT ON COLUMN hardening_rows.remaining_per_day IS 'The failures of the chip once those are hardened';
COMMENT ON COLUMN hardening_rows.shortest_list_rank IS 'Its place in the shortest list that meets the limit';
