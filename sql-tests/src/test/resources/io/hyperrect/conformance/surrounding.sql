-- under a left join
SELECT r.a, s.b, t.b FROM r JOIN s ON r.b = s.a LEFT JOIN t ON s.b = t.a AND t.b > r.a

-- on the nullable side of a left join
SELECT r.a, x.c, x.found FROM r
LEFT JOIN (SELECT s.a, t.b AS c, 1 AS found FROM s JOIN t ON s.b = t.a) x ON r.b = x.a

-- on both sides of a full join
SELECT x.a, y.b FROM (SELECT r.a, s.b FROM r JOIN s ON r.b = s.a) x
FULL JOIN (SELECT s.a, t.b FROM s JOIN t ON s.b = t.a WHERE t.b > 6) y ON x.b = y.a

-- over left, right and full joins
SELECT x.a, y.b, z.b FROM (SELECT r.a, s.b FROM r LEFT JOIN s ON r.b = s.a) x
JOIN (SELECT s.a, t.b FROM s RIGHT JOIN t ON s.b = t.a) y ON x.b IS NOT DISTINCT FROM y.a
JOIN (SELECT t.a, r.b FROM t FULL JOIN r ON t.b = r.a) z ON z.a = y.b WHERE x.a = 1

-- under and inside a semi join
SELECT r.a, s.b FROM r JOIN s ON r.b = s.a WHERE s.b IN (SELECT t.a FROM t JOIN r x ON t.b = x.a)

-- under and inside an anti join
SELECT r.a, s.b FROM r JOIN s ON r.b = s.a
WHERE NOT EXISTS (SELECT 1 FROM t JOIN r x ON t.b = x.a WHERE t.a = s.b AND x.b > r.a)

-- over semi and anti joins
SELECT x.a, y.b FROM (SELECT * FROM r WHERE a IN (SELECT b FROM t)) x
JOIN (SELECT * FROM s WHERE NOT EXISTS (SELECT 1 FROM t WHERE t.a = s.b)) y ON x.b = y.a

-- NOT IN, which one NULL makes unknown
SELECT r.a, r.b NOT IN (SELECT t.b FROM s JOIN t ON s.b = t.a WHERE s.a > 4),
  r.b NOT IN (SELECT t.a FROM s JOIN t ON s.b = t.a WHERE s.a > 4) FROM r

-- a common table expression, used twice
WITH p AS (SELECT r.a, s.b FROM r JOIN s ON r.b = s.a)
SELECT x.a, count(*) FROM p x JOIN p y ON x.b = y.a GROUP BY x.a

-- in the step of a recursive query, to a fixed point
WITH RECURSIVE reached(n) AS (
  SELECT a FROM r WHERE a = 1
  UNION SELECT s.b FROM reached JOIN r ON r.a = reached.n JOIN s ON r.b = s.a)
SELECT n FROM reached

-- in the seed and the step of a recursive query, and over it
WITH RECURSIVE walks(n, hops) AS (
  SELECT s.b, 0 FROM r JOIN s ON r.b = s.a
  UNION ALL SELECT t.b, hops + 1 FROM walks JOIN t ON t.a = walks.n WHERE hops < 3)
SELECT hops, count(*) FROM walks JOIN r ON r.a = walks.n GROUP BY hops

-- in a correlated scalar sub-query
SELECT r.a, (SELECT count(*) FROM s JOIN t ON s.b = t.a WHERE s.a = r.b) FROM r

-- with a correlated predicate across two atoms
SELECT r.a, (SELECT max(t.b) FROM s JOIN t ON s.b = t.a WHERE s.a + t.b < r.b) FROM r

-- with a correlated limit
SELECT r.a, x.b FROM r, LATERAL (
  SELECT t.b FROM s JOIN t ON s.b = t.a WHERE s.a < r.b AND t.b IS NOT NULL ORDER BY t.b DESC LIMIT 2) x

-- two levels of correlation
SELECT r.a FROM r WHERE EXISTS (
  SELECT 1 FROM s JOIN t ON s.b = t.a
  WHERE s.a = r.b AND t.b > (SELECT min(y.b) FROM r x JOIN s y ON x.b = y.a WHERE x.a = t.a))

-- a sub-query in the join condition
SELECT r.a, s.b FROM r JOIN s ON r.b = s.a AND s.b < (SELECT max(t.a) FROM t)

-- under set operations
SELECT r.a, s.b FROM r JOIN s ON r.b = s.a
UNION SELECT s.a, t.b FROM s JOIN t ON s.b = t.a
EXCEPT (SELECT t.a, r.b FROM t JOIN r ON t.b = r.a INTERSECT SELECT r.a, t.b FROM r, t)

-- under set operations that keep duplicates
SELECT r.a FROM r JOIN s ON r.b = s.a
EXCEPT ALL (SELECT t.b FROM s JOIN t ON s.b = t.a INTERSECT ALL SELECT b FROM r)

-- over set operations
SELECT x.a, y.b FROM (SELECT a, b FROM r UNION ALL SELECT b, a FROM s) x
JOIN (SELECT a, b FROM t EXCEPT SELECT a, b FROM r) y ON x.b = y.a

-- under windows
SELECT r.a, s.b, rank() OVER (PARTITION BY r.a ORDER BY s.b), count(s.b) OVER (PARTITION BY r.a)
FROM r JOIN s ON r.b = s.a WHERE s.b IS NOT NULL

-- over a window, whose rows a later condition must not thin out
SELECT x.a, x.n, t.b FROM (
  SELECT r.a, s.b, count(*) OVER (PARTITION BY r.a) AS n FROM r JOIN s ON r.b = s.a) x
JOIN t ON t.a = x.b WHERE x.b > 3

-- over a limit, and under one
SELECT x.a, s.b FROM (SELECT * FROM r WHERE a + b > 0 ORDER BY a, b LIMIT 9 OFFSET 2) x
JOIN s ON x.b = s.a WHERE s.b > 0 ORDER BY s.b DESC, x.a LIMIT 7

-- under grouping sets and distinct aggregates
SELECT r.a, s.b, count(*), count(DISTINCT r.b) FROM r JOIN s ON r.b = s.a GROUP BY ROLLUP (r.a, s.b)

-- under a cube, with GROUPING
SELECT r.a, s.b, grouping(s.b, r.a), count(*), count(s.b) FILTER (WHERE r.a > 2), sum(r.b), min(s.a)
FROM r JOIN s ON r.b = s.a GROUP BY CUBE (s.b, r.a)

-- under distinct aggregates of several arguments
SELECT r.a, count(DISTINCT r.b), sum(DISTINCT s.b), count(*), count(DISTINCT r.b), max(s.b)
FROM r JOIN s ON r.b = s.a GROUP BY r.a

-- empty, under distinct aggregates of several arguments
SELECT count(DISTINCT r.a), sum(DISTINCT s.b), count(*) FROM r JOIN s ON r.b = s.a WHERE r.a + s.b > 99

-- over an aggregate with HAVING
SELECT x.a, x.n, t.b FROM (
  SELECT r.a, count(*) AS n FROM r JOIN s ON r.b = s.a GROUP BY r.a HAVING count(*) > 2) x
JOIN t ON t.a = x.a

-- with UNNEST and VALUES as atoms
SELECT r.a, v.y FROM r JOIN UNNEST(ARRAY[1, 2, 2, 7]) AS u(x) ON r.b = u.x
JOIN (VALUES (2, 20), (7, 70)) AS v(x, y) ON v.x = u.x

-- with an empty atom under a count
SELECT count(*), sum(t.b) FROM r JOIN s ON r.b = s.a JOIN t ON s.b = t.a WHERE t.b > 99
