-- For PostgreSQL: the holders of the made-up accounts.
CREATE TABLE accounts (id integer PRIMARY KEY, holder text NOT NULL, country text NOT NULL);
INSERT INTO accounts
SELECT n, 'Holder ' || n, (ARRAY['DE', 'FR', 'IT', 'NL'])[1 + n * n % 1009 % 4]
FROM generate_series(0, 20010) AS n;
