-- What range has each exchanger been tested over?
SELECT exchanger, count(*) AS points,
       min(hot_flow_kg_s) AS hot_min, max(hot_flow_kg_s) AS hot_max,
       min(cold_flow_kg_s) AS cold_min, max(cold_flow_kg_s) AS cold_max
FROM points WHERE usable GROUP BY exchanger ORDER BY exchanger;

-- What did we measure within 10 % of these flows?
SELECT exchanger, run, point, tested_at, k_w_m2k, k_w_m2k_u95
FROM points
WHERE usable AND abs(hot_flow_kg_s / $hot_flow::DOUBLE - 1) < 0.1
             AND abs(cold_flow_kg_s / $cold_flow::DOUBLE - 1) < 0.1;

-- Is k falling month by month? This holds where the flows are alike; `hxlab trend` allows for them.
SELECT date_trunc('month', tested_at)::DATE AS month, count(*) AS points, avg(k_w_m2k) AS k_w_m2k
FROM points WHERE usable AND exchanger = $exchanger GROUP BY month ORDER BY month;

-- Is the heat balance drifting, as it does when a sensor does?
SELECT exchanger, run, min(tested_at) AS tested_at, avg(balance_pct) AS mean_pct, stddev(balance_pct) AS sd_pct
FROM points WHERE balance_pct IS NOT NULL GROUP BY exchanger, run ORDER BY exchanger, tested_at;

-- Which balances fail to close within their own uncertainty?
SELECT exchanger, run, point, balance_pct, balance_pct_u95
FROM points WHERE abs(balance_pct) > balance_pct_u95 ORDER BY abs(balance_pct) DESC;

-- What goes wrong most often, and on whose shift?
SELECT flag, operator, count(*) AS points
FROM (SELECT operator, unnest(flags) AS flag FROM points) GROUP BY ALL ORDER BY points DESC;

-- Which sensor is most worth calibrating?
WITH shares AS (
    SELECT source, ua_w_k ** 2 / sum(ua_w_k ** 2) OVER (PARTITION BY run, point) AS share
    FROM budgets WHERE exchanger = $exchanger
)
SELECT source, 100 * avg(share) AS variance_pct FROM shares GROUP BY source ORDER BY variance_pct DESC;

-- Does one sensor of the outlet grid read apart from the others?
WITH gaps AS (
    SELECT sensor, value - median(value) OVER (PARTITION BY run, line) AS gap
    FROM readings WHERE exchanger = $exchanger AND sensor LIKE 'cold_out%'
)
SELECT sensor, avg(gap) AS offset_k FROM gaps GROUP BY sensor ORDER BY abs(offset_k) DESC;

-- How far have corrections moved k since a date?
SELECT exchanger, run, revision, cause, stored_at, avg(k_w_m2k) AS mean_k_w_m2k
FROM run_history JOIN point_history USING (exchanger, run, revision)
WHERE (exchanger, run) IN (SELECT (exchanger, run) FROM runs WHERE revision > 1 AND stored_at >= $since)
GROUP BY ALL ORDER BY exchanger, run, revision;

-- Which certificates still stand on points that have since been corrected or excluded?
SELECT certificate, exchanger, issued_at, decision, changed_points
FROM certificates WHERE changed_points > 0 AND superseded_by IS NULL;
