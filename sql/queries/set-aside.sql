-- Which rows did some estimate set aside, and why?
SELECT c.dataset, c.version, r.method, c.reason, list(DISTINCT c."row" ORDER BY c."row") AS "rows"
FROM calibration_rows c JOIN runs r USING (run)
WHERE NOT c.used
GROUP BY ALL
ORDER BY ALL;
