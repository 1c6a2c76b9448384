-- Made-up transfers between 20,011 accounts. Add a WHERE clause on n, which is below a million.
WITH digits(d) AS (VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9)),
thousand(n) AS (SELECT CAST(100 * a.d + 10 * b.d + c.d AS BIGINT) FROM digits a, digits b, digits c),
numbers(n) AS (SELECT 1000 * a.n + b.n FROM thousand a, thousand b)
SELECT n AS id,
  CAST((n * n % 1000003 * 1009 + n) % 20011 AS INTEGER) AS payer,
  CAST((n * n % 999983 * 2003 + 3 * n) % 20011 AS INTEGER) AS payee,
  CAST((n * n % 1000033 * 31 % 1000000) * 0.01 AS DECIMAL(9, 2)) AS amount
FROM numbers
