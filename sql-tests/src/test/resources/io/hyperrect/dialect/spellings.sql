-- One query a line. A last ORDER BY means that the order is compared too.

-- Names
SELECT year, sum(value) AS value, count(*) AS count, 1 AS order FROM sales GROUP BY year
SELECT rank, s.rank + 1 position FROM shops s ORDER BY rank
SELECT date.time FROM (SELECT id AS time FROM sales) date WHERE time > 5

-- Casts and operators
SELECT id::text || 'x', -value::float8 / 4, '12'::int + 1, (id + 1)::int2, id::text::int8 FROM sales
SELECT '1.25'::numeric, 2.50::numeric * 2, value::numeric(5, 1), 'true'::bool, 3::double precision FROM sales
SELECT note ~~ 'c%', note !~~ 'c%', note ~~* 't%', id == 2 FROM sales
SELECT position('e' IN note || 'e'), substring(note FOR 2), trim(note, 't') FROM sales

-- Stars
SELECT * EXCLUDE (note, year) FROM sales
SELECT s.* EXCLUDE note, 1 FROM sales s
SELECT * EXCLUDE (note) REPLACE (id + 1 AS id) FROM sales
SELECT * EXCLUDE (note, rank) FROM shops FULL JOIN (SELECT shop, id, note FROM sales) USING (shop)
SELECT * REPLACE (value * 2 AS value) FROM sales

-- Aliases that are used again
SELECT value * 2 AS twice, twice + 1 AS more, more, more * twice FROM sales WHERE more > 11
SELECT value + 1 AS value, value + 2 AS b FROM sales WHERE value > 7
SELECT shop, sum(value) AS total, total * 2 AS twice FROM sales GROUP BY shop HAVING twice > 10
SELECT id % 2 AS odd, odd + 1 AS next, count(*) FROM sales GROUP BY odd
SELECT id + 1 AS n, sum(n) OVER (PARTITION BY n % 2) FROM sales

-- GROUP BY ALL and ORDER BY ALL
SELECT shop, year + 1, 7, sum(value) FROM sales GROUP BY ALL
SELECT 1, count(*) FROM sales WHERE id > 99 GROUP BY ALL
SELECT *, count(*) FROM shops GROUP BY ALL
SELECT * FROM shops GROUP BY 1, 2, 3
SELECT shop, city, max(value) FROM sales JOIN shops USING (shop) GROUP BY ALL ORDER BY ALL
SELECT year::text, count(*) AS n FROM sales GROUP BY ALL HAVING n > 1
SELECT * FROM shops ORDER BY ALL DESC NULLS LAST
SELECT shop, year FROM sales UNION SELECT shop, rank FROM shops ORDER BY ALL LIMIT 2 + 3

-- DISTINCT ON
SELECT DISTINCT ON (shop) shop, id FROM sales ORDER BY shop, value DESC NULLS LAST
SELECT DISTINCT ON (1) -year AS year, id FROM sales ORDER BY 1, 2 DESC
SELECT DISTINCT ON (year % 2, s) id, shop AS s FROM sales ORDER BY year % 2, s, id LIMIT 4
SELECT DISTINCT ON (shop) shop, year, count(*) FROM sales GROUP BY shop, year ORDER BY shop, count(*) DESC, year
SELECT DISTINCT ON (shop) * FROM sales JOIN (SELECT 1 AS one) ON true ORDER BY shop, id
SELECT sum(id) FROM (SELECT DISTINCT ON (shop) id FROM sales ORDER BY shop, id DESC)
SELECT DISTINCT ON (city) city FROM shops

-- Joins
SELECT a.id FROM sales a SEMI JOIN (SELECT rank AS k FROM shops) r ON k = shop JOIN shops s ON s.rank = a.id
SELECT id FROM sales WHERE EXISTS (SELECT 1 FROM (SELECT 1 AS one) a SEMI JOIN (SELECT 2 AS k) b ON k = shop JOIN shops ON rank = one)
SELECT * FROM sales SEMI JOIN shops USING (shop)
SELECT * FROM sales s ANTI JOIN shops h ON s.shop = h.shop AND rank > 1 WHERE id > 1
SELECT * FROM sales a SEMI JOIN sales b ON a.id = b.shop ANTI JOIN shops ON rank = a.id + 2
SELECT id, city FROM sales SEMI JOIN shops h USING (shop) RIGHT JOIN shops ON id = rank + 3
SELECT j.city, j.id FROM (sales JOIN shops USING (shop)) AS j
WITH a AS MATERIALIZED (SELECT id FROM sales), b AS NOT MATERIALIZED (SELECT * FROM a) SELECT * FROM b

-- Other clauses
SELECT 1 WHERE 1 > 2
SELECT id FROM sales ORDER BY id LIMIT NULL OFFSET 2 * 2
SELECT id FROM sales ORDER BY id FETCH FIRST ROW ONLY
SELECT id FROM sales ORDER BY value DESC, id LIMIT (SELECT max(rank) FROM shops) OFFSET (SELECT min(shop) FROM shops)
SELECT id FROM sales ORDER BY 1 LIMIT (SELECT max(id) FROM sales WHERE id > 99) OFFSET 8 / 2
SELECT DISTINCT year FROM sales ORDER BY year DESC LIMIT '2'
WITH s AS (TABLE sales) SELECT year, count(*) AS n FROM s GROUP BY year ORDER BY n LIMIT (SELECT min(id) + 1 FROM s)
SELECT id FROM sales UNION SELECT rank FROM shops ORDER BY 1 DESC LIMIT 3::bigint
SELECT id ** 2, 2 * 3 ** 2, note COLLATE "C" < 'd' FROM sales
SELECT a.id, city, b.id FROM sales a LEFT JOIN shops h JOIN sales b ON b.id = h.rank + 1 ON a.shop = h.shop
TABLE shops

-- ASOF joins
SELECT id, city, k FROM sales FULL JOIN shops USING (shop) ASOF JOIN (VALUES (1), (3)) v (k) ON shop >= k
SELECT a.id, b.id FROM sales a ASOF JOIN sales b ON a.shop = b.shop AND a.id > b.id
SELECT a.id, b.id FROM sales a ASOF LEFT JOIN sales b ON a.value >= b.id AND b.shop = a.shop
SELECT a.id, b.id FROM sales a ASOF LEFT JOIN sales b ON b.value > a.value
SELECT a.id, b.year FROM sales a ASOF JOIN sales b ON a.year <= b.year AND a.shop = b.shop
SELECT a.id, b.value FROM sales a ASOF LEFT JOIN sales b ON b.value < a.value AND a.shop = b.shop AND a.year = b.year
SELECT id, city FROM sales ASOF JOIN (SELECT rank * 2.5 AS half, city FROM shops) ON id >= half
SELECT id FROM sales WHERE id IN (SELECT b.id FROM shops a ASOF JOIN sales b ON a.rank < b.id)

-- Lists of columns' names
SELECT k, city FROM shops s (k)
SELECT * FROM (SELECT 1 AS a, 2 AS b, 3 AS c) t (x, y) JOIN (VALUES (1, 2)) v (x) USING (x)
WITH t (k) AS (TABLE shops) SELECT k, rank FROM t
WITH RECURSIVE t (n) AS (SELECT 1, 1 AS f UNION ALL SELECT n + 1, f * n FROM t WHERE n < 4) SELECT n, f FROM t
WITH t AS (SELECT a.id, b.id, a.year FROM sales a JOIN sales b ON a.id = b.shop) SELECT * FROM t
SELECT s.id, s.id FROM sales s ORDER BY id DESC

-- A column that is cast keeps its name, and its meaning within expressions
SELECT x::int, id FROM (SELECT id * 0.13 AS x, id FROM sales) ORDER BY -x
SELECT x::int, id FROM (SELECT id * 0.13 AS x, id FROM sales) QUALIFY row_number() OVER (ORDER BY x DESC) = 1
SELECT DISTINCT x::int FROM (SELECT id * 0.13 AS x FROM sales) ORDER BY x::int DESC
SELECT x::int, count() FROM (SELECT id * 0.13 AS x FROM sales) GROUP BY 1 ORDER BY max(x) DESC

-- Truth values and bits
SELECT (value > 9)::int, (id > 3)::bigint, CAST(value > 9 AS DOUBLE), true::int, NULL::boolean::int, (id - 1)::boolean FROM sales
SELECT w::boolean, 'no'::bool, TRY_CAST(w || 'x' AS BOOLEAN) FROM (VALUES ('t'), ('YES'), ('0'), ('False'), (NULL)) v (w)
SELECT 'infinity'::float8 > 1e300, '-inf'::float8 < 0, len(ARRAY[]::int[])
SELECT id >> 1, -id >> 1, id | 4, ~id, id & 3, value >> id FROM sales
SELECT datetime '2024-01-31 10:00:00' > date '2024-01-31', double precision '1.5', int '2'

-- Windows in ORDER BY, and printf
SELECT DISTINCT rank() OVER (ORDER BY shop) FROM sales ORDER BY rank() OVER (ORDER BY shop) DESC
SELECT printf('%03d|%-8s|%.1f|%9.2e|%g|%x|%+d|%%|%5.2s|%,d', id, note, value / 4.0, value * 1e3, value * 1e5, year, id - 3, note, year * 1000) FROM sales
SELECT printf('%.0f %.2f %g %G %06.1f', 2.5, 1.005, 0.00001234, 1e20, -2.25), printf('x')
SELECT DISTINCT shop > 1 AS late, 1 + sum(value) OVER (PARTITION BY shop > 1) AS s FROM sales ORDER BY s DESC, late

-- Functions that give rows, on aggregates and with their places
SELECT shop, unnest(array_agg(id)), count(*) FROM sales GROUP BY shop HAVING count(*) > 1
SELECT * FROM generate_series(4, 6) WITH ORDINALITY t (n, place)

-- A column of plain NULL, and digits in quotes
SELECT sum(x), avg(x), bit_or(x), max(x % x), sum(NULL), round(2.345, '2') FROM (SELECT NULL AS x FROM sales)

-- A sub-query is a key of GROUP BY ALL only if it reads the query's row.
SELECT (SELECT max(shop) FROM shops), count(*) FROM sales WHERE id < 0 GROUP BY ALL
SELECT (WITH w AS (SELECT * FROM shops) SELECT max(shop) AS year FROM w ORDER BY year) + 1, count(*) FROM sales WHERE id < 0 GROUP BY ALL
SELECT EXISTS (SELECT * FROM sales WHERE sales.id = 1), count(*) FROM sales WHERE id < 0 GROUP BY ALL
SELECT (SELECT max(r) FROM (SELECT rank r FROM shops) WHERE r < shop), count(*) FROM sales GROUP BY ALL
