-- Which runs rest on second-hand data, and on which?
SELECT c.run, r.method, c.dataset, c.version, c.role, c.depth, c.source
FROM calibrations c
JOIN runs r USING (run)
JOIN datasets d USING (uid)
WHERE c.second_hand
    -- Where the mark starts, not each fit that inherits it.
    AND NOT EXISTS (FROM runs parent WHERE parent.run = d.run AND parent.second_hand)
ORDER BY r.started_at, c.depth, c.dataset;
