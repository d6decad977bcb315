-- The tables behind the views. Rows are only ever added.

CREATE TABLE format_versions (
    version INTEGER PRIMARY KEY,
    applied_at TIMESTAMP NOT NULL,
    sercat_version VARCHAR NOT NULL
);
COMMENT ON TABLE format_versions IS 'The migrations applied to this file; the highest is its format version';
COMMENT ON COLUMN format_versions.applied_at IS 'UTC';

CREATE TABLE dataset_versions (
    uid VARCHAR PRIMARY KEY,
    name VARCHAR NOT NULL,
    version INTEGER NOT NULL,
    kind VARCHAR NOT NULL,
    sha256 VARCHAR NOT NULL,
    rows INTEGER NOT NULL,
    source VARCHAR,
    licence VARCHAR,
    origin VARCHAR NOT NULL,
    second_hand BOOLEAN NOT NULL,
    synthetic BOOLEAN NOT NULL,
    environment VARCHAR,
    first_name VARCHAR NOT NULL,
    replaces VARCHAR,
    made_by VARCHAR,
    made_as VARCHAR,
    created_at TIMESTAMP NOT NULL,
    UNIQUE (name, version)
);
COMMENT ON TABLE dataset_versions IS 'One row a version of a dataset';
COMMENT ON COLUMN dataset_versions.uid IS 'Names this version in every catalog, whatever it is called there';
COMMENT ON COLUMN dataset_versions.sha256 IS 'Hash of the canonical content, and the key of its rows';
COMMENT ON COLUMN dataset_versions.source IS 'Citation';
COMMENT ON COLUMN dataset_versions.origin IS 'measured, published, computed or synthetic';
COMMENT ON COLUMN dataset_versions.second_hand IS 'Taken through a third party, or computed from such data';
COMMENT ON COLUMN dataset_versions.synthetic IS 'Made up, or computed from such data';
COMMENT ON COLUMN dataset_versions.environment IS 'What a spectrum is the environment of';
COMMENT ON COLUMN dataset_versions.first_name IS 'The name under which it was made; a bundle may settle a clash with another';
COMMENT ON COLUMN dataset_versions.replaces IS 'The uid that it was forced to follow, though its content was not new';
COMMENT ON COLUMN dataset_versions.made_by IS 'The run that computed it';
COMMENT ON COLUMN dataset_versions.made_as IS 'Its role among that run''s outputs';
COMMENT ON COLUMN dataset_versions.created_at IS 'UTC';

CREATE TABLE source_files (
    sha256 VARCHAR NOT NULL,
    part INTEGER NOT NULL,
    content BLOB NOT NULL,
    PRIMARY KEY (sha256, part)
);
COMMENT ON TABLE source_files IS 'The bytes of each imported file; a large one in parts, from 1';

CREATE TABLE import_records (
    uid VARCHAR NOT NULL,
    file_sha256 VARCHAR NOT NULL,
    file_name VARCHAR NOT NULL,
    path_sha256 VARCHAR,
    options JSON NOT NULL,
    set_aside JSON NOT NULL,
    warnings JSON NOT NULL,
    imported_at TIMESTAMP NOT NULL,
    PRIMARY KEY (uid, file_sha256)
);
COMMENT ON TABLE import_records IS 'Which file gave which version, and how it was read';
COMMENT ON COLUMN import_records.path_sha256 IS 'Tells a corrected file from another of the same name';
COMMENT ON COLUMN import_records.options IS 'What the user said about the file';
COMMENT ON COLUMN import_records.set_aside IS 'Lines that are no rows: line, reason, text, is_data';
COMMENT ON COLUMN import_records.imported_at IS 'UTC';

CREATE TABLE retractions (
    uid VARCHAR PRIMARY KEY,
    why VARCHAR NOT NULL,
    retracted_at TIMESTAMP NOT NULL
);
COMMENT ON TABLE retractions IS 'Versions that must no longer be relied on';
COMMENT ON COLUMN retractions.retracted_at IS 'UTC';

CREATE TABLE run_records (
    run VARCHAR PRIMARY KEY,
    method VARCHAR NOT NULL,
    parameters JSON NOT NULL,
    seed BIGINT,
    code_sha256 VARCHAR NOT NULL,
    packages JSON NOT NULL,
    started_at TIMESTAMP NOT NULL,
    duration_s DOUBLE NOT NULL,
    status VARCHAR NOT NULL,
    warnings JSON NOT NULL,
    results_sha256 VARCHAR NOT NULL
);
COMMENT ON TABLE run_records IS 'One row a run of a method';
COMMENT ON COLUMN run_records.run IS 'Hash of method, parameters, inputs and code';
COMMENT ON COLUMN run_records.parameters IS 'With defaults filled in';
COMMENT ON COLUMN run_records.seed IS 'The random seed, for a method that has one';
COMMENT ON COLUMN run_records.code_sha256 IS 'Fingerprint of the code and constants';
COMMENT ON COLUMN run_records.packages IS 'Versions of Python and the libraries';
COMMENT ON COLUMN run_records.started_at IS 'UTC';
COMMENT ON COLUMN run_records.status IS 'completed: a run that is refused or interrupted leaves no record';
COMMENT ON COLUMN run_records.results_sha256 IS 'Hash of the estimates, their rows, the outputs and the warnings';

CREATE TABLE input_records (
    run VARCHAR NOT NULL,
    role VARCHAR NOT NULL,
    alias VARCHAR NOT NULL,
    uid VARCHAR NOT NULL,
    PRIMARY KEY (run, role, alias)
);
COMMENT ON TABLE input_records IS 'The versions that each run read';
COMMENT ON COLUMN input_records.alias IS 'The name by which a row of another input asked for it, its place among several, or empty';

CREATE TABLE estimate_records (
    run VARCHAR NOT NULL,
    number INTEGER NOT NULL,
    device VARCHAR,
    particle VARCHAR,
    effect VARCHAR,
    vdd_V DOUBLE,
    temperature_C DOUBLE,
    side VARCHAR,
    lot VARCHAR,
    environment VARCHAR,
    quantity VARCHAR NOT NULL,
    value DOUBLE,
    lower DOUBLE,
    upper DOUBLE,
    unit VARCHAR NOT NULL,
    confidence DOUBLE,
    label VARCHAR,
    mechanism VARCHAR,
    bits BIGINT,
    let_MeV_cm2_mg DOUBLE,
    energy_MeV DOUBLE,
    details JSON NOT NULL,
    warnings JSON NOT NULL,
    rows_read JSON NOT NULL,
    output_role VARCHAR,
    output_row INTEGER
);
COMMENT ON TABLE estimate_records IS 'One row a number that a run gave';
COMMENT ON COLUMN estimate_records.number IS 'Position in the run, from 1';
COMMENT ON COLUMN estimate_records.effect IS 'SEU, SEL, SET and so on; compared as SEU when not stated';
COMMENT ON COLUMN estimate_records.vdd_V IS 'Supply voltage';
COMMENT ON COLUMN estimate_records.temperature_C IS 'Temperature of the device';
COMMENT ON COLUMN estimate_records.side IS 'front or back';
COMMENT ON COLUMN estimate_records.lot IS 'Production lot';
COMMENT ON COLUMN estimate_records.value IS 'Empty for an upper limit';
COMMENT ON COLUMN estimate_records.confidence IS 'Two-sided level of the interval';
COMMENT ON COLUMN estimate_records.label IS 'Tells apart estimates of one device and quantity';
COMMENT ON COLUMN estimate_records.mechanism IS 'What a rate is due to: a particle, or thermal-neutron';
COMMENT ON COLUMN estimate_records.bits IS 'Bits exposed in the test';
COMMENT ON COLUMN estimate_records.let_MeV_cm2_mg IS 'Effective LET of a cross section';
COMMENT ON COLUMN estimate_records.details IS 'Further figures of the method';
COMMENT ON COLUMN estimate_records.rows_read IS 'For each input: uid, rows, and the reason if they were set aside';
COMMENT ON COLUMN estimate_records.output_role IS 'The output that holds this estimate';
COMMENT ON COLUMN estimate_records.output_row IS 'And its row there';

CREATE TABLE reruns (
    run VARCHAR NOT NULL,
    replaced_by VARCHAR NOT NULL,
    rerun_at TIMESTAMP NOT NULL,
    PRIMARY KEY (run, replaced_by)
);
COMMENT ON TABLE reruns IS 'Stale runs, and the runs that brought them up to date';
COMMENT ON COLUMN reruns.rerun_at IS 'UTC';

CREATE TABLE study_records (
    study VARCHAR PRIMARY KEY,
    name VARCHAR NOT NULL,
    definition VARCHAR NOT NULL,
    quick BOOLEAN NOT NULL,
    steps JSON NOT NULL,
    stand_ins JSON NOT NULL,
    datasets JSON NOT NULL,
    ran_at TIMESTAMP NOT NULL
);
COMMENT ON TABLE study_records IS 'One row a study that was run to its end';
COMMENT ON COLUMN study_records.study IS 'Hash of the rest, and of the study of that name before it';
COMMENT ON COLUMN study_records.definition IS 'The TOML text';
COMMENT ON COLUMN study_records.quick IS 'Whether it ran at the smaller size that it declares';
COMMENT ON COLUMN study_records.steps IS 'Each step''s id and run';
COMMENT ON COLUMN study_records.stand_ins IS 'Environments declared to stand for others';
COMMENT ON COLUMN study_records.datasets IS 'The uids of the datasets that it names';
COMMENT ON COLUMN study_records.ran_at IS 'UTC';

CREATE TABLE report_records (
    report VARCHAR PRIMARY KEY,
    subject VARCHAR NOT NULL,
    path VARCHAR NOT NULL,
    sha256 VARCHAR NOT NULL,
    runs JSON NOT NULL,
    datasets JSON NOT NULL,
    written_at TIMESTAMP NOT NULL
);
COMMENT ON TABLE report_records IS 'One row a report that was written';
COMMENT ON COLUMN report_records.report IS 'Hash of the rest';
COMMENT ON COLUMN report_records.sha256 IS 'Of the file';
COMMENT ON COLUMN report_records.datasets IS 'The uids of every version that it shows or rests on';
COMMENT ON COLUMN report_records.written_at IS 'UTC';

CREATE TABLE spectrum_rows (
    sha256 VARCHAR NOT NULL,
    "row" INTEGER NOT NULL,
    energy_MeV DOUBLE,
    flux_per_cm2_s_MeV DOUBLE,
    E_lo_MeV DOUBLE,
    E_hi_MeV DOUBLE,
    flux_per_cm2_s DOUBLE,
    fluence_per_cm2 DOUBLE,
    fraction DOUBLE,
    let_MeV_cm2_mg DOUBLE,
    integral_flux_per_cm2_s DOUBLE,
    particle VARCHAR NOT NULL,
    z_min BIGINT,
    z_max BIGINT,
    shield_mil DOUBLE,
    model_run VARCHAR,
    caveats VARCHAR
);
COMMENT ON TABLE spectrum_rows IS 'Omnidirectional flux, in one of three forms';
COMMENT ON COLUMN spectrum_rows.sha256 IS 'The content that this row belongs to';
COMMENT ON COLUMN spectrum_rows."row" IS 'Position in the dataset, from 1';
COMMENT ON COLUMN spectrum_rows.energy_MeV IS 'Form 1: a point';
COMMENT ON COLUMN spectrum_rows.flux_per_cm2_s_MeV IS 'Form 1: differential flux there';
COMMENT ON COLUMN spectrum_rows.E_lo_MeV IS 'Form 2: a bin''s lower edge';
COMMENT ON COLUMN spectrum_rows.E_hi_MeV IS 'Form 2: its upper edge';
COMMENT ON COLUMN spectrum_rows.flux_per_cm2_s IS 'Form 2: the flux in the bin';
COMMENT ON COLUMN spectrum_rows.fluence_per_cm2 IS 'Form 2: the fluence in the bin, for a whole solar event';
COMMENT ON COLUMN spectrum_rows.fraction IS 'Form 2: the bin''s share, for a shape with no flux';
COMMENT ON COLUMN spectrum_rows.let_MeV_cm2_mg IS 'Form 3: LET in silicon';
COMMENT ON COLUMN spectrum_rows.integral_flux_per_cm2_s IS 'Form 3: the flux above that LET';
COMMENT ON COLUMN spectrum_rows.particle IS 'heavy-ion, proton, neutron or alpha';
COMMENT ON COLUMN spectrum_rows.z_min IS 'Lightest element included';
COMMENT ON COLUMN spectrum_rows.z_max IS 'Heaviest element included';
COMMENT ON COLUMN spectrum_rows.shield_mil IS 'Aluminium shielding';
COMMENT ON COLUMN spectrum_rows.model_run IS 'Shared by the spectra of one calculation of an environment';
COMMENT ON COLUMN spectrum_rows.caveats IS 'Warnings that follow every rate made from it, one a line';

CREATE TABLE counts_rows (
    sha256 VARCHAR NOT NULL,
    "row" INTEGER NOT NULL,
    device VARCHAR NOT NULL,
    particle VARCHAR NOT NULL,
    effect VARCHAR,
    vdd_V DOUBLE,
    temperature_C DOUBLE,
    side VARCHAR,
    lot VARCHAR,
    let_MeV_cm2_mg DOUBLE,
    energy_MeV DOUBLE,
    beam VARCHAR,
    fluence_above_MeV DOUBLE,
    fluence_below_MeV DOUBLE,
    fluence_per_cm2 DOUBLE,
    fluence_error_percent DOUBLE,
    events BIGINT,
    bits BIGINT,
    sigma_cm2_per_bit DOUBLE,
    sigma_cm2_per_device DOUBLE,
    sigma_error_percent DOUBLE,
    angle_deg DOUBLE,
    already_effective VARCHAR,
    events_by_multiplicity JSON,
    flipped_bits BIGINT,
    multiple_cell_events BIGINT,
    ion VARCHAR,
    facility VARCHAR,
    run VARCHAR,
    date DATE,
    gate_side_um DOUBLE,
    caveats VARCHAR,
    notes JSON
);
COMMENT ON TABLE counts_rows IS 'One row a beam run';
COMMENT ON COLUMN counts_rows.sha256 IS 'The content that this row belongs to';
COMMENT ON COLUMN counts_rows."row" IS 'Position in the dataset, from 1';
COMMENT ON COLUMN counts_rows.device IS 'The part, or one memory of it';
COMMENT ON COLUMN counts_rows.particle IS 'heavy-ion, proton, neutron or alpha';
COMMENT ON COLUMN counts_rows.effect IS 'SEU, SEL, SET and so on; compared as SEU when not stated';
COMMENT ON COLUMN counts_rows.vdd_V IS 'Supply voltage';
COMMENT ON COLUMN counts_rows.temperature_C IS 'Temperature of the device';
COMMENT ON COLUMN counts_rows.side IS 'front or back';
COMMENT ON COLUMN counts_rows.lot IS 'Production lot';
COMMENT ON COLUMN counts_rows.let_MeV_cm2_mg IS 'At normal incidence, unless already_effective says otherwise';
COMMENT ON COLUMN counts_rows.energy_MeV IS 'Of a mono-energetic beam';
COMMENT ON COLUMN counts_rows.beam IS 'The name of a broad beam''s spectrum';
COMMENT ON COLUMN counts_rows.fluence_above_MeV IS 'The lowest energy that a broad beam''s fluence counts';
COMMENT ON COLUMN counts_rows.fluence_below_MeV IS 'The highest, for a peak';
COMMENT ON COLUMN counts_rows.fluence_per_cm2 IS 'Across the beam, unless already_effective says otherwise';
COMMENT ON COLUMN counts_rows.fluence_error_percent IS 'Standard error of the fluence';
COMMENT ON COLUMN counts_rows.events IS 'Independent events';
COMMENT ON COLUMN counts_rows.bits IS 'Bits exposed; without them figures are per device';
COMMENT ON COLUMN counts_rows.sigma_cm2_per_bit IS 'Stands in for counts';
COMMENT ON COLUMN counts_rows.sigma_cm2_per_device IS 'Stands in for counts';
COMMENT ON COLUMN counts_rows.sigma_error_percent IS 'Standard error of that cross section';
COMMENT ON COLUMN counts_rows.angle_deg IS 'Tilt from the normal';
COMMENT ON COLUMN counts_rows.already_effective IS 'let, fluence or both: what is already corrected for the tilt';
COMMENT ON COLUMN counts_rows.events_by_multiplicity IS 'Events that flipped 1, 2, 3 ... bits';
COMMENT ON COLUMN counts_rows.flipped_bits IS 'Bits flipped by all events';
COMMENT ON COLUMN counts_rows.multiple_cell_events IS 'Events that flipped more than one bit';
COMMENT ON COLUMN counts_rows.ion IS 'Ion species';
COMMENT ON COLUMN counts_rows.facility IS 'Where the run was made';
COMMENT ON COLUMN counts_rows.run IS 'The experimenter''s name for the run';
COMMENT ON COLUMN counts_rows.date IS 'Day of the run';
COMMENT ON COLUMN counts_rows.gate_side_um IS 'Only of counts computed for logic: the root of a gate''s mean area';
COMMENT ON COLUMN counts_rows.caveats IS 'Warnings that follow the run into its fit, one a line';
COMMENT ON COLUMN counts_rows.notes IS 'Columns of the file that are no field';

CREATE TABLE fits_rows (
    sha256 VARCHAR NOT NULL,
    "row" INTEGER NOT NULL,
    device VARCHAR NOT NULL,
    particle VARCHAR NOT NULL,
    effect VARCHAR,
    vdd_V DOUBLE,
    temperature_C DOUBLE,
    side VARCHAR,
    lot VARCHAR,
    sigma_sat_cm2_per_bit DOUBLE,
    sigma_sat_cm2_per_device DOUBLE,
    onset DOUBLE NOT NULL,
    width DOUBLE,
    shape DOUBLE,
    fit_model VARCHAR,
    box_x_um DOUBLE,
    box_y_um DOUBLE,
    box_depth_um DOUBLE,
    box_funnel_um DOUBLE,
    bits BIGINT,
    lowest_tested DOUBLE,
    highest_tested DOUBLE,
    weighting VARCHAR,
    deviance DOUBLE,
    degrees_of_freedom BIGINT,
    confidence DOUBLE,
    caveats VARCHAR,
    region JSON,
    notes JSON
);
COMMENT ON TABLE fits_rows IS 'One row a curve of cross section against LET (MeV cm2/mg) or energy (MeV)';
COMMENT ON COLUMN fits_rows.sha256 IS 'The content that this row belongs to';
COMMENT ON COLUMN fits_rows."row" IS 'Position in the dataset, from 1';
COMMENT ON COLUMN fits_rows.device IS 'The part, or one memory of it';
COMMENT ON COLUMN fits_rows.particle IS 'heavy-ion, proton, neutron or alpha';
COMMENT ON COLUMN fits_rows.effect IS 'SEU, SEL, SET and so on; compared as SEU when not stated';
COMMENT ON COLUMN fits_rows.vdd_V IS 'Supply voltage';
COMMENT ON COLUMN fits_rows.temperature_C IS 'Temperature of the device';
COMMENT ON COLUMN fits_rows.side IS 'front or back';
COMMENT ON COLUMN fits_rows.lot IS 'Production lot';
COMMENT ON COLUMN fits_rows.sigma_sat_cm2_per_bit IS 'Saturation cross section';
COMMENT ON COLUMN fits_rows.sigma_sat_cm2_per_device IS 'The same, where the bits are not known';
COMMENT ON COLUMN fits_rows.onset IS 'Weibull onset, or Bendel''s A';
COMMENT ON COLUMN fits_rows.width IS 'Weibull width';
COMMENT ON COLUMN fits_rows.shape IS 'Weibull exponent';
COMMENT ON COLUMN fits_rows.fit_model IS 'bendel, which has no width or shape; empty for Weibull';
COMMENT ON COLUMN fits_rows.box_x_um IS 'The sensitive volume that goes with the curve: one side';
COMMENT ON COLUMN fits_rows.box_y_um IS 'The sensitive volume that goes with the curve: the other side';
COMMENT ON COLUMN fits_rows.box_depth_um IS 'The sensitive volume that goes with the curve: its depth';
COMMENT ON COLUMN fits_rows.box_funnel_um IS 'The sensitive volume that goes with the curve: its funnel';
COMMENT ON COLUMN fits_rows.bits IS 'Bits exposed in the test';
COMMENT ON COLUMN fits_rows.lowest_tested IS 'Lowest LET or energy fitted';
COMMENT ON COLUMN fits_rows.highest_tested IS 'Highest LET or energy fitted';
COMMENT ON COLUMN fits_rows.weighting IS 'How the points were weighted';
COMMENT ON COLUMN fits_rows.deviance IS 'Goodness of fit, to be read like chi-square';
COMMENT ON COLUMN fits_rows.degrees_of_freedom IS 'Of the deviance';
COMMENT ON COLUMN fits_rows.confidence IS 'Level of the region';
COMMENT ON COLUMN fits_rows.caveats IS 'Warnings that follow every rate made from it, one a line';
COMMENT ON COLUMN fits_rows.region IS 'Curves [sigma_sat, onset, width, shape] on the edge of the confidence region';
COMMENT ON COLUMN fits_rows.notes IS 'Columns of the file that are no field';

CREATE TABLE observations_rows (
    sha256 VARCHAR NOT NULL,
    "row" INTEGER NOT NULL,
    device VARCHAR NOT NULL,
    environment VARCHAR NOT NULL,
    particle VARCHAR,
    effect VARCHAR,
    vdd_V DOUBLE,
    temperature_C DOUBLE,
    side VARCHAR,
    lot VARCHAR,
    events BIGINT,
    bits BIGINT,
    hours DOUBLE,
    rate DOUBLE,
    unit VARCHAR,
    start DATE,
    "end" DATE,
    orbit VARCHAR,
    site VARCHAR,
    shield_mil DOUBLE,
    solar VARCHAR,
    notes JSON
);
COMMENT ON TABLE observations_rows IS 'One row a rate seen in service or in a real-time test';
COMMENT ON COLUMN observations_rows.sha256 IS 'The content that this row belongs to';
COMMENT ON COLUMN observations_rows."row" IS 'Position in the dataset, from 1';
COMMENT ON COLUMN observations_rows.device IS 'The part, or one memory of it';
COMMENT ON COLUMN observations_rows.environment IS 'Compared with estimates for the same label';
COMMENT ON COLUMN observations_rows.particle IS 'Stated only if the rate is due to one particle';
COMMENT ON COLUMN observations_rows.effect IS 'SEU, SEL, SET and so on; compared as SEU when not stated';
COMMENT ON COLUMN observations_rows.vdd_V IS 'Supply voltage';
COMMENT ON COLUMN observations_rows.temperature_C IS 'Temperature of the device';
COMMENT ON COLUMN observations_rows.side IS 'front or back';
COMMENT ON COLUMN observations_rows.lot IS 'Production lot';
COMMENT ON COLUMN observations_rows.events IS 'Independent events';
COMMENT ON COLUMN observations_rows.bits IS 'Bits watched; without them the rate is per device';
COMMENT ON COLUMN observations_rows.hours IS 'Time watched';
COMMENT ON COLUMN observations_rows.rate IS 'Stands in for events and hours';
COMMENT ON COLUMN observations_rows.unit IS 'FIT/Mbit, FIT, 1/bit/day or 1/day';
COMMENT ON COLUMN observations_rows.start IS 'First day';
COMMENT ON COLUMN observations_rows."end" IS 'Last day';
COMMENT ON COLUMN observations_rows.orbit IS 'The orbit, in words';
COMMENT ON COLUMN observations_rows.site IS 'The place, in words';
COMMENT ON COLUMN observations_rows.shield_mil IS 'Aluminium shielding';
COMMENT ON COLUMN observations_rows.solar IS 'Solar activity, in words';
COMMENT ON COLUMN observations_rows.notes IS 'Columns of the file that are no field';

CREATE TABLE structure_rows (
    sha256 VARCHAR NOT NULL,
    "row" INTEGER NOT NULL,
    part VARCHAR NOT NULL,
    item BIGINT,
    key VARCHAR NOT NULL,
    value JSON NOT NULL
);
COMMENT ON TABLE structure_rows IS 'One row a key of a structure; a key at its default has none';
COMMENT ON COLUMN structure_rows.sha256 IS 'The content that this row belongs to';
COMMENT ON COLUMN structure_rows."row" IS 'Position in the dataset, from 1';
COMMENT ON COLUMN structure_rows.part IS 'The TOML table, such as layer';
COMMENT ON COLUMN structure_rows.item IS 'Which of several such tables, from 1';
COMMENT ON COLUMN structure_rows.key IS 'Its name holds its unit';
COMMENT ON COLUMN structure_rows.value IS 'A number, a text or a list';

CREATE TABLE reactions_rows (
    sha256 VARCHAR NOT NULL,
    "row" INTEGER NOT NULL,
    particle VARCHAR NOT NULL,
    target VARCHAR NOT NULL,
    component VARCHAR NOT NULL,
    incident_MeV DOUBLE NOT NULL,
    cross_section_b DOUBLE,
    event BIGINT NOT NULL,
    Z BIGINT NOT NULL,
    A BIGINT NOT NULL,
    energy_MeV DOUBLE NOT NULL,
    ux DOUBLE NOT NULL,
    uy DOUBLE NOT NULL,
    uz DOUBLE NOT NULL,
    notes JSON
);
COMMENT ON TABLE reactions_rows IS 'One row a product of a reaction, in the laboratory, with the beam along +z';
COMMENT ON COLUMN reactions_rows.sha256 IS 'The content that this row belongs to';
COMMENT ON COLUMN reactions_rows."row" IS 'Position in the dataset, from 1';
COMMENT ON COLUMN reactions_rows.particle IS 'The projectile: neutron or proton';
COMMENT ON COLUMN reactions_rows.target IS 'The nucleus, such as Si28';
COMMENT ON COLUMN reactions_rows.component IS 'elastic or nonelastic';
COMMENT ON COLUMN reactions_rows.incident_MeV IS 'Kinetic energy of the projectile';
COMMENT ON COLUMN reactions_rows.cross_section_b IS 'Of this component on this target, at this energy';
COMMENT ON COLUMN reactions_rows.event IS 'Shared by the products of one reaction, within the four columns before the cross section';
COMMENT ON COLUMN reactions_rows.Z IS 'Charge of the product';
COMMENT ON COLUMN reactions_rows.A IS 'Its nucleons; 0 for a photon';
COMMENT ON COLUMN reactions_rows.energy_MeV IS 'Its kinetic energy';
COMMENT ON COLUMN reactions_rows.ux IS 'Cosine of its direction with x';
COMMENT ON COLUMN reactions_rows.uy IS 'Cosine of its direction with y';
COMMENT ON COLUMN reactions_rows.uz IS 'Cosine of its direction with z';
COMMENT ON COLUMN reactions_rows.notes IS 'Columns of the file that are no field';

CREATE TABLE response_rows (
    sha256 VARCHAR NOT NULL,
    "row" INTEGER NOT NULL,
    energy_MeV DOUBLE NOT NULL,
    qcrit_fC DOUBLE NOT NULL,
    sigma_cm2_per_bit DOUBLE NOT NULL,
    error_cm2_per_bit DOUBLE,
    flips_cm2_per_bit DOUBLE,
    multiple_cell_share DOUBLE,
    share_H DOUBLE,
    share_He DOUBLE,
    share_Li DOUBLE,
    share_Be DOUBLE,
    share_B DOUBLE,
    share_C DOUBLE,
    share_N DOUBLE,
    share_O DOUBLE,
    share_F DOUBLE,
    share_Ne DOUBLE,
    share_Na DOUBLE,
    share_Mg DOUBLE,
    share_Al DOUBLE,
    share_Si DOUBLE,
    share_P DOUBLE,
    share_S DOUBLE,
    particle VARCHAR NOT NULL,
    side VARCHAR,
    has_package VARCHAR,
    caveats VARCHAR,
    notes JSON
);
COMMENT ON TABLE response_rows IS 'One row an energy and a critical charge';
COMMENT ON COLUMN response_rows.sha256 IS 'The content that this row belongs to';
COMMENT ON COLUMN response_rows."row" IS 'Position in the dataset, from 1';
COMMENT ON COLUMN response_rows.energy_MeV IS 'Of the incident particle';
COMMENT ON COLUMN response_rows.qcrit_fC IS 'Critical charge';
COMMENT ON COLUMN response_rows.sigma_cm2_per_bit IS 'Of events that upset one cell or more';
COMMENT ON COLUMN response_rows.error_cm2_per_bit IS 'Its standard error';
COMMENT ON COLUMN response_rows.flips_cm2_per_bit IS 'Cross section of upset cells';
COMMENT ON COLUMN response_rows.multiple_cell_share IS 'Of the events, those that upset several cells';
COMMENT ON COLUMN response_rows.share_H IS 'Of the events, those laid to H ions';
COMMENT ON COLUMN response_rows.share_He IS 'Of the events, those laid to He ions';
COMMENT ON COLUMN response_rows.share_Li IS 'Of the events, those laid to Li ions';
COMMENT ON COLUMN response_rows.share_Be IS 'Of the events, those laid to Be ions';
COMMENT ON COLUMN response_rows.share_B IS 'Of the events, those laid to B ions';
COMMENT ON COLUMN response_rows.share_C IS 'Of the events, those laid to C ions';
COMMENT ON COLUMN response_rows.share_N IS 'Of the events, those laid to N ions';
COMMENT ON COLUMN response_rows.share_O IS 'Of the events, those laid to O ions';
COMMENT ON COLUMN response_rows.share_F IS 'Of the events, those laid to F ions';
COMMENT ON COLUMN response_rows.share_Ne IS 'Of the events, those laid to Ne ions';
COMMENT ON COLUMN response_rows.share_Na IS 'Of the events, those laid to Na ions';
COMMENT ON COLUMN response_rows.share_Mg IS 'Of the events, those laid to Mg ions';
COMMENT ON COLUMN response_rows.share_Al IS 'Of the events, those laid to Al ions';
COMMENT ON COLUMN response_rows.share_Si IS 'Of the events, those laid to Si ions';
COMMENT ON COLUMN response_rows.share_P IS 'Of the events, those laid to P ions';
COMMENT ON COLUMN response_rows.share_S IS 'Of the events, those laid to S ions';
COMMENT ON COLUMN response_rows.particle IS 'neutron or proton';
COMMENT ON COLUMN response_rows.side IS 'front or back';
COMMENT ON COLUMN response_rows.has_package IS 'Whether the simulation had one: yes or no';
COMMENT ON COLUMN response_rows.caveats IS 'Warnings that follow every rate made from it, one a line';
COMMENT ON COLUMN response_rows.notes IS 'Columns of the file that are no field';

CREATE TABLE strikes_rows (
    sha256 VARCHAR NOT NULL,
    "row" INTEGER NOT NULL,
    record VARCHAR NOT NULL,
    source VARCHAR,
    particle VARCHAR,
    energy_MeV DOUBLE,
    side VARCHAR,
    trials BIGINT,
    bits BIGINT,
    trials_per_cm2_h DOUBLE,
    emission_per_cm2_h DOUBLE,
    cell_area_um2 DOUBLE,
    packet_fC DOUBLE,
    least_charge_fC DOUBLE,
    structure_sha256 VARCHAR,
    has_package VARCHAR,
    has_boron VARCHAR,
    funnels VARCHAR,
    all_sources JSON,
    caveats VARCHAR,
    event BIGINT,
    weight DOUBLE,
    made_fC DOUBLE,
    collected_fC DOUBLE,
    recombined_fC DOUBLE,
    lost_fC DOUBLE,
    cell_x BIGINT,
    cell_y BIGINT,
    terminal VARCHAR,
    until_10_ps_fC DOUBLE,
    until_20_ps_fC DOUBLE,
    until_50_ps_fC DOUBLE,
    until_100_ps_fC DOUBLE,
    until_200_ps_fC DOUBLE,
    until_500_ps_fC DOUBLE,
    until_1000_ps_fC DOUBLE,
    until_2000_ps_fC DOUBLE,
    until_5000_ps_fC DOUBLE,
    until_10000_ps_fC DOUBLE,
    until_20000_ps_fC DOUBLE,
    until_50000_ps_fC DOUBLE,
    until_100000_ps_fC DOUBLE,
    until_200000_ps_fC DOUBLE,
    until_500000_ps_fC DOUBLE,
    until_1000000_ps_fC DOUBLE,
    later_fC DOUBLE
);
COMMENT ON TABLE strikes_rows IS 'A collection history: one row a source energy, a terminal, an event, or the charge at a terminal of a cell';
COMMENT ON COLUMN strikes_rows.sha256 IS 'The content that this row belongs to';
COMMENT ON COLUMN strikes_rows."row" IS 'Position in the dataset, from 1';
COMMENT ON COLUMN strikes_rows.record IS 'source, terminal, event or charge';
COMMENT ON COLUMN strikes_rows.source IS 'A body of the structure, an emitter''s film, neutron or proton';
COMMENT ON COLUMN strikes_rows.particle IS 'alpha, neutron or proton';
COMMENT ON COLUMN strikes_rows.energy_MeV IS 'Of a nucleon';
COMMENT ON COLUMN strikes_rows.side IS 'Where nucleons entered';
COMMENT ON COLUMN strikes_rows.trials IS 'The particles sent. The weights of events over this are chances';
COMMENT ON COLUMN strikes_rows.bits IS 'Of the chip';
COMMENT ON COLUMN strikes_rows.trials_per_cm2_h IS 'The rate that the trials stand for, over the area of the chip';
COMMENT ON COLUMN strikes_rows.emission_per_cm2_h IS 'Of the material, as a detector counts it';
COMMENT ON COLUMN strikes_rows.cell_area_um2 IS 'Of one bit';
COMMENT ON COLUMN strikes_rows.packet_fC IS 'The most charge in a packet';
COMMENT ON COLUMN strikes_rows.least_charge_fC IS 'A cell that collected less has no charge rows';
COMMENT ON COLUMN strikes_rows.structure_sha256 IS 'The content of the structure';
COMMENT ON COLUMN strikes_rows.has_package IS 'yes if a layer is a package';
COMMENT ON COLUMN strikes_rows.has_boron IS 'Whether a layer holds boron-10: yes or no';
COMMENT ON COLUMN strikes_rows.funnels IS 'no if they were switched off';
COMMENT ON COLUMN strikes_rows.all_sources IS 'The names of all alpha sources of the structure';
COMMENT ON COLUMN strikes_rows.caveats IS 'Warnings that results inherit, one a line';
COMMENT ON COLUMN strikes_rows.event IS 'From 1';
COMMENT ON COLUMN strikes_rows.weight IS 'Of an event in the trials, or of a terminal in its cell''s sum';
COMMENT ON COLUMN strikes_rows.made_fC IS 'In the silicon';
COMMENT ON COLUMN strikes_rows.collected_fC IS 'By all terminals of all cells, listed or not';
COMMENT ON COLUMN strikes_rows.recombined_fC IS 'In the silicon, or at a contact without a terminal';
COMMENT ON COLUMN strikes_rows.lost_fC IS 'Through the back';
COMMENT ON COLUMN strikes_rows.cell_x IS 'Column, from the struck cell';
COMMENT ON COLUMN strikes_rows.cell_y IS 'Row, from the struck cell';
COMMENT ON COLUMN strikes_rows.terminal IS 'Its name';
COMMENT ON COLUMN strikes_rows.until_10_ps_fC IS 'Collected from 0 to 0.01 ns';
COMMENT ON COLUMN strikes_rows.until_20_ps_fC IS 'Collected from 0.01 to 0.02 ns';
COMMENT ON COLUMN strikes_rows.until_50_ps_fC IS 'Collected from 0.02 to 0.05 ns';
COMMENT ON COLUMN strikes_rows.until_100_ps_fC IS 'Collected from 0.05 to 0.1 ns';
COMMENT ON COLUMN strikes_rows.until_200_ps_fC IS 'Collected from 0.1 to 0.2 ns';
COMMENT ON COLUMN strikes_rows.until_500_ps_fC IS 'Collected from 0.2 to 0.5 ns';
COMMENT ON COLUMN strikes_rows.until_1000_ps_fC IS 'Collected from 0.5 to 1 ns';
COMMENT ON COLUMN strikes_rows.until_2000_ps_fC IS 'Collected from 1 to 2 ns';
COMMENT ON COLUMN strikes_rows.until_5000_ps_fC IS 'Collected from 2 to 5 ns';
COMMENT ON COLUMN strikes_rows.until_10000_ps_fC IS 'Collected from 5 to 10 ns';
COMMENT ON COLUMN strikes_rows.until_20000_ps_fC IS 'Collected from 10 to 20 ns';
COMMENT ON COLUMN strikes_rows.until_50000_ps_fC IS 'Collected from 20 to 50 ns';
COMMENT ON COLUMN strikes_rows.until_100000_ps_fC IS 'Collected from 50 to 100 ns';
COMMENT ON COLUMN strikes_rows.until_200000_ps_fC IS 'Collected from 100 to 200 ns';
COMMENT ON COLUMN strikes_rows.until_500000_ps_fC IS 'Collected from 200 to 500 ns';
COMMENT ON COLUMN strikes_rows.until_1000000_ps_fC IS 'Collected from 500 to 1000 ns';
COMMENT ON COLUMN strikes_rows.later_fC IS 'Collected after 1000 ns';

CREATE TABLE circuit_rows (
    sha256 VARCHAR NOT NULL,
    "row" INTEGER NOT NULL,
    part VARCHAR NOT NULL,
    item BIGINT,
    key VARCHAR NOT NULL,
    value JSON NOT NULL
);
COMMENT ON TABLE circuit_rows IS 'One row a key of a circuit; a key at its default has none';
COMMENT ON COLUMN circuit_rows.sha256 IS 'The content that this row belongs to';
COMMENT ON COLUMN circuit_rows."row" IS 'Position in the dataset, from 1';
COMMENT ON COLUMN circuit_rows.part IS 'The TOML table, such as terminal';
COMMENT ON COLUMN circuit_rows.item IS 'Which of several such tables, from 1';
COMMENT ON COLUMN circuit_rows.key IS 'Its name holds its unit';
COMMENT ON COLUMN circuit_rows.value IS 'A number, a text or a list';

CREATE TABLE curve_rows (
    sha256 VARCHAR NOT NULL,
    "row" INTEGER NOT NULL,
    source VARCHAR NOT NULL,
    energy_MeV DOUBLE,
    failures BIGINT NOT NULL,
    qcrit_fC DOUBLE NOT NULL,
    probability DOUBLE NOT NULL,
    lower DOUBLE NOT NULL,
    upper DOUBLE NOT NULL,
    over_nominal DOUBLE
);
COMMENT ON TABLE curve_rows IS 'The probability of failure against critical charge';
COMMENT ON COLUMN curve_rows.sha256 IS 'The content that this row belongs to';
COMMENT ON COLUMN curve_rows."row" IS 'Position in the dataset, from 1';
COMMENT ON COLUMN curve_rows.source IS 'As in its strikes';
COMMENT ON COLUMN curve_rows.energy_MeV IS 'Of a nucleon';
COMMENT ON COLUMN curve_rows.failures IS 'The least number of failing cells';
COMMENT ON COLUMN curve_rows.qcrit_fC IS 'The least critical charge of any terminal; the others scale with it';
COMMENT ON COLUMN curve_rows.probability IS 'Given that the chip is struck';
COMMENT ON COLUMN curve_rows.lower IS 'End of its interval';
COMMENT ON COLUMN curve_rows.upper IS 'End of its interval';
COMMENT ON COLUMN curve_rows.over_nominal IS 'This critical charge over the circuit''s own';

CREATE TABLE netlist_rows (
    sha256 VARCHAR NOT NULL,
    "row" INTEGER NOT NULL,
    record VARCHAR NOT NULL,
    name VARCHAR,
    cell VARCHAR,
    "function" VARCHAR,
    pins VARCHAR,
    inputs VARCHAR,
    pin VARCHAR,
    net VARCHAR,
    role VARCHAR
);
COMMENT ON TABLE netlist_rows IS 'Ports, constants, gates and flip-flop pins. The views netlist_... take them apart';
COMMENT ON COLUMN netlist_rows.sha256 IS 'The content that this row belongs to';
COMMENT ON COLUMN netlist_rows."row" IS 'Position in the dataset, from 1';
COMMENT ON COLUMN netlist_rows.record IS 'library, input, output, constant, flip-flop or gate';
COMMENT ON COLUMN netlist_rows.name IS 'Of the port or instance; of a library, the sha256 of its cells';
COMMENT ON COLUMN netlist_rows.cell IS 'Empty where the netlist is not mapped';
COMMENT ON COLUMN netlist_rows."function" IS 'A primitive such as nand; or any or none, and cubes over the inputs; or 0 or 1';
COMMENT ON COLUMN netlist_rows.pins IS 'The input pins of a mapped gate, between spaces';
COMMENT ON COLUMN netlist_rows.inputs IS 'The nets at them, between spaces';
COMMENT ON COLUMN netlist_rows.pin IS 'The output pin of a gate, or the pin of a flip-flop';
COMMENT ON COLUMN netlist_rows.net IS 'The net at that pin or port';
COMMENT ON COLUMN netlist_rows.role IS 'Of a flip-flop pin: data, control, state or inverse';

CREATE TABLE cells_rows (
    sha256 VARCHAR NOT NULL,
    "row" INTEGER NOT NULL,
    record VARCHAR NOT NULL,
    cell VARCHAR,
    role VARCHAR,
    width_um DOUBLE,
    height_um DOUBLE,
    setup_fall_ps DOUBLE,
    setup_rise_ps DOUBLE,
    hold_fall_ps DOUBLE,
    hold_rise_ps DOUBLE,
    pin VARCHAR,
    "function" VARCHAR,
    capacitance_fF DOUBLE,
    "type" VARCHAR,
    net VARCHAR,
    area_um2 DOUBLE,
    x0_um DOUBLE,
    y0_um DOUBLE,
    x1_um DOUBLE,
    y1_um DOUBLE,
    sensitive_in VARCHAR,
    floating_in VARCHAR,
    from_pin VARCHAR,
    edge VARCHAR,
    slew_ps DOUBLE,
    load_fF DOUBLE,
    delay_ps DOUBLE,
    transition_ps DOUBLE
);
COMMENT ON TABLE cells_rows IS 'Cells, their pins, zones and delay tables. The views cell... take them apart';
COMMENT ON COLUMN cells_rows.sha256 IS 'The content that this row belongs to';
COMMENT ON COLUMN cells_rows."row" IS 'Position in the dataset, from 1';
COMMENT ON COLUMN cells_rows.record IS 'cell, pin, zone or delay';
COMMENT ON COLUMN cells_rows.cell IS 'Its name';
COMMENT ON COLUMN cells_rows.role IS 'Of a cell: logic, tie, flip-flop, latch, physical, three-state or unknown. Of a pin: its use';
COMMENT ON COLUMN cells_rows.width_um IS 'From LEF';
COMMENT ON COLUMN cells_rows.height_um IS 'From LEF';
COMMENT ON COLUMN cells_rows.setup_fall_ps IS 'For falling data';
COMMENT ON COLUMN cells_rows.setup_rise_ps IS 'For rising data';
COMMENT ON COLUMN cells_rows.hold_fall_ps IS 'For falling data';
COMMENT ON COLUMN cells_rows.hold_rise_ps IS 'For rising data';
COMMENT ON COLUMN cells_rows.pin IS 'Its name; of a delay, the output';
COMMENT ON COLUMN cells_rows."function" IS 'Of an output, over the input pins in their order';
COMMENT ON COLUMN cells_rows.capacitance_fF IS 'Of an input';
COMMENT ON COLUMN cells_rows."type" IS 'Of a diffusion: n or p';
COMMENT ON COLUMN cells_rows.net IS 'The pin that a zone is joined to, or internal';
COMMENT ON COLUMN cells_rows.area_um2 IS 'Of the diffusion';
COMMENT ON COLUMN cells_rows.x0_um IS 'Left of its bounding box';
COMMENT ON COLUMN cells_rows.y0_um IS 'Bottom of its bounding box';
COMMENT ON COLUMN cells_rows.x1_um IS 'Right of its bounding box';
COMMENT ON COLUMN cells_rows.y1_um IS 'Top of its bounding box';
COMMENT ON COLUMN cells_rows.sensitive_in IS 'The states of the input pins in which it is driven and reverse biased';
COMMENT ON COLUMN cells_rows.floating_in IS 'The states in which nothing drives it';
COMMENT ON COLUMN cells_rows.from_pin IS 'The input of a delay';
COMMENT ON COLUMN cells_rows.edge IS 'Of the output: rise or fall';
COMMENT ON COLUMN cells_rows.slew_ps IS 'Of the input';
COMMENT ON COLUMN cells_rows.load_fF IS 'On the output';
COMMENT ON COLUMN cells_rows.delay_ps IS 'At that slew and load';
COMMENT ON COLUMN cells_rows.transition_ps IS 'The slew of the output';

CREATE TABLE placement_rows (
    sha256 VARCHAR NOT NULL,
    "row" INTEGER NOT NULL,
    record VARCHAR NOT NULL,
    name VARCHAR,
    cell VARCHAR,
    x_um DOUBLE,
    y_um DOUBLE,
    right_um DOUBLE,
    top_um DOUBLE,
    orientation VARCHAR,
    pins VARCHAR,
    nets VARCHAR
);
COMMENT ON TABLE placement_rows IS 'A die, and the instances on it';
COMMENT ON COLUMN placement_rows.sha256 IS 'The content that this row belongs to';
COMMENT ON COLUMN placement_rows."row" IS 'Position in the dataset, from 1';
COMMENT ON COLUMN placement_rows.record IS 'die or instance';
COMMENT ON COLUMN placement_rows.name IS 'Of the instance';
COMMENT ON COLUMN placement_rows.cell IS 'Its cell';
COMMENT ON COLUMN placement_rows.x_um IS 'Left edge; empty if it is not placed';
COMMENT ON COLUMN placement_rows.y_um IS 'Lower edge';
COMMENT ON COLUMN placement_rows.right_um IS 'Of the die';
COMMENT ON COLUMN placement_rows.top_um IS 'Of the die';
COMMENT ON COLUMN placement_rows.orientation IS 'As in DEF: N, S, E, W, FN, FS, FE or FW';
COMMENT ON COLUMN placement_rows.pins IS 'Its connected pins, between spaces, if the DEF has NETS';
COMMENT ON COLUMN placement_rows.nets IS 'The nets at them';

CREATE TABLE sensitivity_rows (
    sha256 VARCHAR NOT NULL,
    "row" INTEGER NOT NULL,
    record VARCHAR NOT NULL,
    gate VARCHAR,
    net VARCHAR,
    cell VARCHAR,
    "rank" BIGINT,
    tile BIGINT,
    x_um DOUBLE,
    y_um DOUBLE,
    let_MeV_cm2_mg DOUBLE,
    trials BIGINT,
    gates BIGINT,
    flip_flops BIGINT,
    feeding_own BIGINT,
    hits DOUBLE,
    probability DOUBLE,
    share DOUBLE,
    signal_probability DOUBLE,
    propagation_probability DOUBLE
);
COMMENT ON TABLE sensitivity_rows IS 'Where a circuit''s errors come from';
COMMENT ON COLUMN sensitivity_rows.sha256 IS 'The content that this row belongs to';
COMMENT ON COLUMN sensitivity_rows."row" IS 'Position in the dataset, from 1';
COMMENT ON COLUMN sensitivity_rows.record IS 'gate or tile';
COMMENT ON COLUMN sensitivity_rows.gate IS 'Its name';
COMMENT ON COLUMN sensitivity_rows.net IS 'Its output';
COMMENT ON COLUMN sensitivity_rows.cell IS 'Its cell, or its function';
COMMENT ON COLUMN sensitivity_rows."rank" IS '1 for the most sensitive';
COMMENT ON COLUMN sensitivity_rows.tile IS 'From 1 to 100, row by row from the lower left';
COMMENT ON COLUMN sensitivity_rows.x_um IS 'Of the centre';
COMMENT ON COLUMN sensitivity_rows.y_um IS 'Of the centre';
COMMENT ON COLUMN sensitivity_rows.let_MeV_cm2_mg IS 'Of the ions, where the method has any';
COMMENT ON COLUMN sensitivity_rows.trials IS 'Vectors or strikes';
COMMENT ON COLUMN sensitivity_rows.gates IS 'In the tile';
COMMENT ON COLUMN sensitivity_rows.flip_flops IS 'In the tile';
COMMENT ON COLUMN sensitivity_rows.feeding_own IS 'Gates of the tile that lead to a flip-flop in it';
COMMENT ON COLUMN sensitivity_rows.hits IS 'Trials that were seen or latched. Gates share an error that they cause together';
COMMENT ON COLUMN sensitivity_rows.probability IS 'Of a hit, for each trial';
COMMENT ON COLUMN sensitivity_rows.share IS 'Of all the hits';
COMMENT ON COLUMN sensitivity_rows.signal_probability IS 'That the output is 1';
COMMENT ON COLUMN sensitivity_rows.propagation_probability IS 'That its pulse reaches a flip-flop or an output';

CREATE TABLE network_rows (
    sha256 VARCHAR NOT NULL,
    "row" INTEGER NOT NULL,
    record VARCHAR NOT NULL,
    design VARCHAR,
    labels VARCHAR,
    caveats VARCHAR,
    name VARCHAR,
    netlist_sha256 VARCHAR,
    mean DOUBLE,
    scale DOUBLE,
    highest DOUBLE,
    layer VARCHAR,
    from_unit BIGINT,
    to_unit BIGINT,
    weight DOUBLE,
    tested_on VARCHAR,
    class BIGINT,
    samples BIGINT,
    predicted BIGINT,
    correct BIGINT
);
COMMENT ON TABLE network_rows IS 'A trained network. The views networks and network_... take it apart';
COMMENT ON COLUMN network_rows.sha256 IS 'The content that this row belongs to';
COMMENT ON COLUMN network_rows."row" IS 'Position in the dataset, from 1';
COMMENT ON COLUMN network_rows.record IS 'network, circuit, input, weight or score';
COMMENT ON COLUMN network_rows.design IS 'paper or variant; of a score, also product or zero-delay';
COMMENT ON COLUMN network_rows.labels IS 'Where the labels came from';
COMMENT ON COLUMN network_rows.caveats IS 'Warnings that follow the network, one a line';
COMMENT ON COLUMN network_rows.name IS 'Of a training circuit, or of an input';
COMMENT ON COLUMN network_rows.netlist_sha256 IS 'The content of that circuit';
COMMENT ON COLUMN network_rows.mean IS 'Taken from the input';
COMMENT ON COLUMN network_rows.scale IS 'That the input is then divided by';
COMMENT ON COLUMN network_rows.highest IS 'The most that training saw';
COMMENT ON COLUMN network_rows.layer IS 'hidden or output';
COMMENT ON COLUMN network_rows.from_unit IS 'In the layer before, from 1; 0 is the bias';
COMMENT ON COLUMN network_rows.to_unit IS 'From 1';
COMMENT ON COLUMN network_rows.weight IS 'Between the two';
COMMENT ON COLUMN network_rows.tested_on IS 'held-out samples or unseen circuits';
COMMENT ON COLUMN network_rows.class IS 'From 1 to 10: the tenth at which it ends';
COMMENT ON COLUMN network_rows.samples IS 'Whose label is this class';
COMMENT ON COLUMN network_rows.predicted IS 'Samples that were put in this class';
COMMENT ON COLUMN network_rows.correct IS 'Those that belong there';

CREATE TABLE transistors_rows (
    sha256 VARCHAR NOT NULL,
    "row" INTEGER NOT NULL,
    model VARCHAR,
    "type" VARCHAR,
    parameter VARCHAR,
    "value" DOUBLE
);
COMMENT ON TABLE transistors_rows IS 'One row a parameter of a MOS model';
COMMENT ON COLUMN transistors_rows.sha256 IS 'The content that this row belongs to';
COMMENT ON COLUMN transistors_rows."row" IS 'Position in the dataset, from 1';
COMMENT ON COLUMN transistors_rows.model IS 'Its name in the file';
COMMENT ON COLUMN transistors_rows."type" IS 'n or p';
COMMENT ON COLUMN transistors_rows.parameter IS 'In small letters';
COMMENT ON COLUMN transistors_rows."value" IS 'In SI units, as SPICE takes it';

CREATE TABLE spice_rows (
    sha256 VARCHAR NOT NULL,
    "row" INTEGER NOT NULL,
    record VARCHAR NOT NULL,
    gate VARCHAR,
    net VARCHAR,
    "type" VARCHAR,
    charge_fC DOUBLE,
    load_fF DOUBLE,
    width_ps DOUBLE,
    lead_ps DOUBLE,
    temperature_C DOUBLE,
    in_spice VARCHAR,
    fate VARCHAR,
    "text" VARCHAR
);
COMMENT ON TABLE spice_rows IS 'What a run of ngspice found';
COMMENT ON COLUMN spice_rows.sha256 IS 'The content that this row belongs to';
COMMENT ON COLUMN spice_rows."row" IS 'Position in the dataset, from 1';
COMMENT ON COLUMN spice_rows.record IS 'strike, pulse or deck';
COMMENT ON COLUMN spice_rows.gate IS 'That was struck';
COMMENT ON COLUMN spice_rows.net IS 'Its output';
COMMENT ON COLUMN spice_rows."type" IS 'Of the struck transistor: n or p';
COMMENT ON COLUMN spice_rows.charge_fC IS 'Of the strike';
COMMENT ON COLUMN spice_rows.load_fF IS 'On a single gate';
COMMENT ON COLUMN spice_rows.width_ps IS 'Of the pulse at half the supply, from the gate alone';
COMMENT ON COLUMN spice_rows.lead_ps IS 'From the strike to the clock';
COMMENT ON COLUMN spice_rows.temperature_C IS 'Of a single gate';
COMMENT ON COLUMN spice_rows.in_spice IS 'latched or not latched';
COMMENT ON COLUMN spice_rows.fate IS 'In the gate-level simulator: error, or the masking that stopped it';
COMMENT ON COLUMN spice_rows."text" IS 'A line of the deck of the first strike';
