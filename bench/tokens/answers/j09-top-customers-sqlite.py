import sqlite3
for r in sqlite3.connect("shop.sqlite").execute("select name,ifnull(country,'??'),count(distinct o.id),total(qty*unit_cents)/100 from customers c left join orders o on c.id=customer_id and status='paid' and placed_on like '2024%' left join items on o.id=order_id group by c.id order by 4 desc,1"):print("%s (%s): orders=%d total=%.2f"%r)
