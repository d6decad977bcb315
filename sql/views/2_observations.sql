-- Abramowitz and Stegun's 26.2.23, good to 0.0005. `t` is sqrt(-2 ln(the chance of one tail)).
CREATE OR REPLACE MACRO normal_tail(t) AS
    t - (2.515517 + t * (0.802853 + t * 0.010328)) / (1 + t * (1.432788 + t * (0.189269 + t * 0.001308)));

-- An end of an interval over its value, brought to 95% as if the error were log-normal.
CREATE OR REPLACE MACRO at_95_percent(factor, confidence) AS CASE
    WHEN coalesce(confidence, 0.95) = 0.95 THEN factor
    ELSE pow(factor, 1.959964 / normal_tail(sqrt(-2 * ln((1 - confidence) / 2))))
END;

-- The ends of the exact 95% Poisson interval of a count. From 10 up, Byar's formula is within 0.2% of them.
CREATE OR REPLACE MACRO poisson_lower(n) AS CASE
    WHEN n < 10 THEN [0, 0.025318, 0.24221, 0.61867, 1.0899, 1.6235, 2.2019, 2.8144, 3.4538, 4.1154][n + 1]::DOUBLE
    ELSE n * pow(1 - 1 / (9e0 * n) - 1.959964 / (3 * sqrt(n)), 3)
END;
CREATE OR REPLACE MACRO poisson_upper(n) AS CASE
    WHEN n < 10 THEN [3.6889, 5.5716, 7.2247, 8.7673, 10.242, 11.668, 13.059, 14.423, 15.763, 17.085][n + 1]::DOUBLE
    ELSE (n + 1) * pow(1 - 1 / (9e0 * (n + 1)) + 1.959964 / (3 * sqrt(n + 1)), 3)
END;

CREATE OR REPLACE VIEW observations AS
SELECT
    v.name AS dataset, v.version,
    r.* EXCLUDE (sha256, mechanisms, rate_lower, rate_upper, confidence) REPLACE (
        coalesce((v.local_environments::MAP(VARCHAR, VARCHAR))[r.environment], r.environment) AS environment
    ),
    CASE
        WHEN r.unit IN ('FIT/Mbit', '1/bit/day') OR r.bits IS NOT NULL AND r.rate IS NULL THEN 'rate'
        ELSE 'device_rate'
    END AS quantity,
    -- In 1/bit/day for a rate and 1/day for a device_rate. FIT is per 1e9 hours, and Mbit is 1e6 bits.
    coalesce(
        r.rate * CASE r.unit WHEN 'FIT/Mbit' THEN 24e-15 WHEN 'FIT' THEN 24e-9 ELSE 1 END,
        24e0 * nullif(r.events, 0) / r.hours / coalesce(r.bits, 1)
    ) AS rate_per_day,
    r.mechanisms, r.rate_lower, r.rate_upper, r.confidence,
    coalesce(
        rate_per_day * at_95_percent(r.rate_lower / r.rate, r.confidence),
        poisson_lower(r.events) * coalesce(rate_per_day / nullif(r.events, 0), 0)
    ) AS lower_per_day,
    coalesce(
        rate_per_day * at_95_percent(r.rate_upper / r.rate, r.confidence),
        poisson_upper(r.events) * coalesce(rate_per_day / nullif(r.events, 0), 24e0 / r.hours / coalesce(r.bits, 1))
    ) AS upper_per_day
FROM observations_rows r JOIN dataset_versions v USING (sha256);
COMMENT ON VIEW observations IS
    'The observed rates of every version, with their 95% intervals. Zero events leave rate_per_day empty';
