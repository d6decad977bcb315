"""A warning is a finding: a code that programs decide by, and a sentence that people read."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum


class Code(StrEnum):
    """Catalogs store these values, so none may change. A sentence may."""

    CAVEAT = "caveat"  # a dataset's own words, from whoever wrote it
    UNCODED = "uncoded"  # stored by format version 1, with no decision resting on it

    # Reading a file
    ENCODING_ASSUMED = "encoding-assumed"
    SHEETS_NOT_READ = "sheets-not-read"
    EXTRA_CELL = "extra-cell"
    MISSING_CELLS = "missing-cells"
    LINES_SET_ASIDE = "lines-set-aside"
    NO_HEADER = "no-header"
    COLUMN_NOT_READ = "column-not-read"
    LINE_NOT_READ = "line-not-read"
    DOUBTFUL_ROWS = "doubtful-rows"
    COLUMNS_DISAGREE = "columns-disagree"
    EXPOSURE_SCALED = "exposure-scaled"
    POOLED = "pooled"
    SHEETS_JOINED = "sheets-joined"
    UNIT_ASSUMED = "unit-assumed"
    UNUSUAL_VALUE = "unusual-value"
    SIMILAR_DEVICES = "similar-devices"
    EMPTY_CONDITION = "empty-condition"
    SINGLE_BIT_ONLY = "single-bit-only"
    HALF_EFFECTIVE = "half-effective"
    ONE_ENERGY_ASSUMED = "one-energy-assumed"
    PILE_UP = "pile-up"
    NOT_SILICON = "not-silicon"
    EXTRA_ENTRIES = "extra-entries"
    TALLY_CUT_SHORT = "tally-cut-short"
    TALLY_SMEARED = "tally-smeared"
    TALLY_NORMALISATION = "tally-normalisation"
    SHAPE_ONLY = "shape-only"
    CURRENT_AS_FLUX = "current-as-flux"
    TARGET_INFERRED = "target-inferred"
    FIELD_ASSUMED = "field-assumed"
    VOLUMES_OVERLAP = "volumes-overlap"
    DOPING_BELOW_SILICON = "doping-below-silicon"
    TOO_MANY_BITS = "too-many-bits"
    SOURCE_OFF_CHIP = "source-off-chip"
    UNDRIVEN_NETS = "undriven-nets"
    UNUSED_OUTPUTS = "unused-outputs"
    DIE_OUTLINE = "die-outline"
    FILES_NOT_READ = "files-not-read"
    INCOMPLETE_CELLS = "incomplete-cells"

    # Any run
    LEFT_OUT = "left-out"
    OTHER_PARTICLES = "other-particles"

    # Cross sections and fits
    NO_COUNTS = "no-counts"
    NO_EVENTS = "no-events"
    SCATTER = "scatter"
    ZERO_WITHOUT_FLUENCE = "zero-without-fluence"
    ONE_POINT = "one-point"
    DIRECT_IONISATION = "direct-ionisation"
    UNCOUNTED_SET_ASIDE = "uncounted-set-aside"
    WEIGHTED_WITHOUT_COUNTS = "weighted-without-counts"
    POOR_FIT = "poor-fit"
    UNFITTED_CONDITIONS = "unfitted-conditions"
    NOT_SATURATED = "not-saturated"
    SATURATION_OPEN = "saturation-open"
    ONSET_NOT_BRACKETED = "onset-not-bracketed"
    FEW_POINTS = "few-points"
    SHAPE_AT_LIMIT = "shape-at-limit"
    OPEN_ONSET = "open-onset"
    THRESHOLD_ASSUMED = "threshold-assumed"
    FORM_UNTESTED = "form-untested"

    OWN_LET = "own-let"
    FROM_IONS = "from-ions"
    FROM_IONS_LOW = "from-ions-low"
    BOX_OFF_TABLE = "box-off-table"
    COPIED_RUNS = "copied-runs"

    # Logs
    NO_SIGNATURE = "no-signature"
    NOT_UPSETS = "not-upsets"
    NOT_REWRITTEN = "not-rewritten"
    FLIPS_CROWDED = "flips-crowded"
    SAME_TIME = "same-time"
    LONG_SILENCE = "long-silence"
    STORM_DAYS = "storm-days"

    # Environments
    THICK_SHIELD = "thick-shield"
    THIN_SHIELD = "thin-shield"
    UNSHIELDED = "unshielded"
    SHIELD_ADDED = "shield-added"
    NO_TRAPPED_PROTONS = "no-trapped-protons"
    QUIET_FIELD = "quiet-field"
    BARE_IONS = "bare-ions"
    SUN_ASSUMED = "sun-assumed"
    NO_CABIN = "no-cabin"
    HIGH_ALTITUDE = "high-altitude"
    SITE_ASSUMED = "site-assumed"
    PROTONS_IN_LET_SPECTRUM = "protons-in-let-spectrum"

    # Rates
    NO_INTERVAL = "no-interval"
    ONE_VOLUME = "one-volume"
    DEVICE_EFFECT_PER_BIT = "device-effect-per-bit"
    PEAK_NOT_COVERED = "peak-not-covered"
    LET_CLIFF = "let-cliff"
    DEEP_BOX = "deep-box"
    OWN_BOX = "own-box"
    OWN_BOX_REPLACED = "own-box-replaced"
    ONSET_NOT_REACHED = "onset-not-reached"
    SPECTRUM_ENDS_EARLY = "spectrum-ends-early"
    SPECTRUM_STARTS_LATE = "spectrum-starts-late"
    STAND_IN = "stand-in"
    STAND_IN_LEVEL = "stand-in-level"
    NEGATIVE_ONSET = "negative-onset"
    BELOW_TESTED = "below-tested"
    ABOVE_TESTED = "above-tested"
    BEAM_UNKNOWN = "beam-unknown"
    BEAM_UNLIKE_SITE = "beam-unlike-site"
    SLOW_BEAM = "slow-beam"
    SOFT_BEAM = "soft-beam"
    STEP_FOR_PROTONS = "step-for-protons"
    UPPER_LIMIT = "upper-limit"
    SHORT_TEST = "short-test"
    GEO_COEFFICIENT = "geo-coefficient"
    CALIBRATED_BOX = "calibrated-box"
    POOR_CALIBRATION = "poor-calibration"
    PROXY_ENVIRONMENT = "proxy-environment"
    NO_SOLAR_IONS = "no-solar-ions"
    PHASE_LACKS_SPECTRUM = "phase-lacks-spectrum"
    PART_LACKS_CURVE = "part-lacks-curve"
    LONG_SOLAR_EVENT = "long-solar-event"
    COUNTED_TWICE = "counted-twice"
    NOT_ASSESSED = "not-assessed"
    NEVER_SCRUBBED = "never-scrubbed"
    NO_PERIOD_MEETS = "no-period-meets"

    # Responses
    ASSUMED_STRUCTURE = "assumed-structure"
    NO_REACTION = "no-reaction"
    OWN_EVENTS_USED = "own-events-used"
    INERT_ELEMENTS = "inert-elements"
    CAPTURE_ONLY = "capture-only"
    THICK_LAYERS = "thick-layers"
    LARGE_DEPOSITS = "large-deposits"
    NO_UPSETS = "no-upsets"
    ABOVE_RESPONSE = "above-response"
    BELOW_RESPONSE = "below-response"
    COARSE_ENERGIES = "coarse-energies"
    COARSE_CHARGES = "coarse-charges"
    NO_PACKAGE = "no-package"
    OTHER_SIDE = "other-side"
    NO_SIDE = "no-side"
    SLOW_NEUTRONS_IN_BEAM = "slow-neutrons-in-beam"
    TILT_IGNORED = "tilt-ignored"
    OTHER_EFFECT = "other-effect"
    INTERPOLATED_ENERGY = "interpolated-energy"
    SLOW_NEUTRONS_LEFT_OUT = "slow-neutrons-left-out"
    EXTRAPOLATED_CHARGE = "extrapolated-charge"
    NO_SIMULATION_ERROR = "no-simulation-error"
    ROUGH_SIMULATION = "rough-simulation"

    # Charge collection
    FEW_ALPHAS = "few-alphas"
    COARSE_STEP = "coarse-step"
    LARGE_PACKETS = "large-packets"
    SOURCE_WITHOUT_RATE = "source-without-rate"
    BITS_BEYOND_STRUCTURE = "bits-beyond-structure"
    ASSUMED_CIRCUIT = "assumed-circuit"
    ANY_FAILURE = "any-failure"
    ENERGIES_LEFT_OUT = "energies-left-out"
    THERMAL_LEFT_OUT = "thermal-left-out"
    SOURCES_LEFT_OUT = "sources-left-out"
    OTHERS_EXCEED_LIMIT = "others-exceed-limit"

    # Logic
    UNWATCHED_GATES = "unwatched-gates"
    BLACK_BOXES = "black-boxes"
    MODE_NOT_HELD = "mode-not-held"
    UNKNOWN_NEXT_STATE = "unknown-next-state"
    ROUGH_CYCLES = "rough-cycles"
    SHORT_WORKLOAD = "short-workload"
    WORKLOAD_DEPARTS = "workload-departs"
    WORKLOAD_INCOMPLETE = "workload-incomplete"
    MANY_LATENT = "many-latent"
    ASSUMED_PULSES = "assumed-pulses"
    ASSUMED_ENVIRONMENT = "assumed-environment"
    HARDENING_FALLS_SHORT = "hardening-falls-short"
    ASSUMED_CELLS = "assumed-cells"
    ASSUMED_DELAYS = "assumed-delays"
    EXTRA_CELLS_PLACED = "extra-cells-placed"
    CELLS_OVERLAP = "cells-overlap"
    ASSUMED_CLOCK = "assumed-clock"
    CLOCK_TOO_FAST = "clock-too-fast"
    FEW_VECTORS = "few-vectors"
    ASSUMED_ZONES = "assumed-zones"
    PULSES_FILTERED = "pulses-filtered"
    FEW_ERRORS = "few-errors"
    STATED_STRIKE_PROBABILITY = "stated-strike-probability"
    IN_SAMPLE = "in-sample"
    LOGIC_ONLY = "logic-only"
    PULSE_OUTLASTS_CLOCK = "pulse-outlasts-clock"
    UNFAMILIAR_CIRCUIT = "unfamiliar-circuit"
    RECONVERGENCE = "reconvergence"
    PULSES_NARROWED = "pulses-narrowed"
    ROUGH_PREDICTOR = "rough-predictor"
    PAPER_PULSES = "paper-pulses"
    FEW_SAMPLES = "few-samples"
    RARE_CLASSES = "rare-classes"
    NO_UNSEEN_CIRCUIT = "no-unseen-circuit"
    LOSES_ON_PRECISION = "loses-on-precision"
    LOSES_ON_ERROR = "loses-on-error"
    LOW_PRECISION = "low-precision"
    SINGLE_PATHS_ONLY = "single-paths-only"
    NOISY_LABELS = "noisy-labels"
    FEW_LATCHED = "few-latched"


@dataclass(frozen=True)
class Finding:
    code: str
    text: str


def findings_of(codes: Sequence[str], sentences: Sequence[str]) -> list[Finding]:
    return [Finding(code, text) for code, text in zip(codes, sentences, strict=True)]


def codes_of(findings: Iterable[Finding]) -> list[str]:
    return [str(finding.code) for finding in findings]


def sentences_of(findings: Iterable[Finding]) -> list[str]:
    return [finding.text for finding in findings]


def caveats_cell(findings: Iterable[Finding]) -> str:
    """As the column `caveats` holds them. The codes go into the version's record, and so change no hash."""
    return "\n".join(sentences_of(findings))
