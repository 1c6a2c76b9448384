SELECT COUNT(*) FROM e a JOIN e b ON a.d = b.s JOIN e c ON c.s = a.s AND c.d = b.d;

SELECT v.kind, COUNT(*) AS n, SUM(a.price) AS total
FROM e a JOIN e b ON b.s = a.d JOIN e c ON c.s = b.d AND c.d = a.s JOIN v ON v.id = a.s
GROUP BY v.kind ORDER BY v.kind;

SELECT COUNT(*) FROM v x, v y, v z, v w, e a, e b, e c, e f
WHERE x.label = 1 AND y.label = 2 AND z.label = 0 AND w.label = 1
  AND a.s = x.id AND a.d = y.id AND b.s = y.id AND b.d = z.id AND c.s = x.id AND c.d = z.id
  AND f.s = z.id AND f.d = w.id;

WITH f AS (SELECT * FROM e WHERE note <> 'x' AND s + 1 > 0)
SELECT a.note, SUM(b.price * 2) AS total, AVG(b.s), MIN(a.shipped), COUNT(DISTINCT b.d)
FROM f a, e b WHERE a.d = b.s AND a.s < b.d
GROUP BY 1 HAVING COUNT(*) > 1 ORDER BY total DESC LIMIT 5;

SELECT v.*, CASE WHEN e.s IS NULL THEN 'none' ELSE UPPER(e.note) END, ROUND(COALESCE(e.price, 0) / 3, 1)
FROM v LEFT JOIN e ON e.s = v.id AND e.shipped >= DATE '2024-01-05'
WHERE v.kind LIKE 'k%' AND v.label IN (1, 2) AND NOT EXISTS (SELECT 1 FROM e WHERE d = v.id AND s > 90)
LIMIT 20;

SELECT EXTRACT(YEAR FROM shipped), s, RANK() OVER (PARTITION BY s ORDER BY price DESC)
FROM e WHERE price > (SELECT AVG(price) FROM e) AND d IN (SELECT id FROM v) LIMIT 20;

SELECT s FROM e UNION SELECT id FROM v;
