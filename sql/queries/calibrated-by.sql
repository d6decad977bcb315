-- Which data calibrated this estimate? Takes --param estimate=ID.
SELECT
    c.dataset, c.version, c.role, c.depth, c.sha256, c.origin, c.synthetic, c.second_hand, c.retracted,
    list(r."row" ORDER BY r."row") FILTER (r.used) AS rows_used,
    list(r."row" ORDER BY r."row") FILTER (NOT r.used) AS rows_set_aside,
    c.source
FROM estimates e
JOIN calibrations c USING (run)
LEFT JOIN calibration_rows r ON r.estimate = e.estimate AND r.dataset = c.dataset AND r.version = c.version
WHERE e.estimate = $estimate
GROUP BY ALL
ORDER BY c.depth, c.dataset;
