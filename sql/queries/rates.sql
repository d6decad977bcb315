-- Every rate that is up to date, per day and in FIT (FIT/Mbit where it is per bit).
SELECT
    device, effect, vdd_V, environment, mechanism, method, label, value, lower, upper, unit,
    value * CASE quantity WHEN 'rate' THEN 1e15 ELSE 1e9 END / 24 AS fit,
    synthetic, second_hand, estimate
FROM estimates
WHERE quantity IN ('rate', 'device_rate') AND NOT stale
ORDER BY device, environment, mechanism, method, estimate;
