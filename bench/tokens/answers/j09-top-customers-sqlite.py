import sqlite3
q = """select name, coalesce(country, '??'), count(distinct o.id), coalesce(sum(qty * unit_cents), 0) cents
from customers c left join orders o on o.customer_id = c.id and status = 'paid' and placed_on like '2024-%'
left join items i on i.order_id = o.id group by c.id order by cents desc, name"""
for name, country, n, cents in sqlite3.connect("shop.sqlite").execute(q):
    print(f"{name} ({country}): orders={n} total={cents / 100:.2f}")
