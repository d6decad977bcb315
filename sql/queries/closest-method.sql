-- Which method is closest to each observation? In-sample, synthetic, retracted and stale cases are left out.
SELECT
    device, observed_environment AS environment, dataset, "row", method, label, total_ratio AS ratio, proxy, second_hand, estimate
FROM comparisons
WHERE is_largest AND total_ratio > 0 AND NOT (in_sample OR synthetic OR retracted OR stale)
QUALIFY row_number() OVER (PARTITION BY dataset, "row" ORDER BY abs(ln(total_ratio)), estimate) = 1
ORDER BY device, dataset, "row";
