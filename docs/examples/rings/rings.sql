SELECT a.holder AS first_holder, b.holder AS second_holder, c.holder AS third_holder, a.country,
  LEAST(ab.amount, bc.amount, ca.amount) AS moved
FROM transfers ab
JOIN transfers bc ON bc.payer = ab.payee
JOIN transfers ca ON ca.payer = bc.payee AND ca.payee = ab.payer
JOIN bank.accounts a ON a.id = ab.payer
JOIN bank.accounts b ON b.id = bc.payer AND b.country = a.country
JOIN bank.accounts c ON c.id = ca.payer AND c.country = a.country
WHERE ab.payer < bc.payer AND ab.payer < ca.payer AND bc.payer <> ca.payer
  AND ab.amount >= 5000 AND bc.amount >= 5000 AND ca.amount >= 5000
ORDER BY moved DESC
