import csv
from decimal import Decimal as D, ROUND_HALF_UP
cents = lambda x: x.quantize(D("0.01"), ROUND_HALF_UP)
totals = {}
for r in csv.DictReader(open("lines.csv")):
    net = cents(D(r["qty"]) * D(r["unit_price"]) * (100 - D(r["discount_pct"])) / 100)
    n, v = totals.get(r["invoice"], (0, 0))
    totals[r["invoice"]] = n + net, v + cents(net * D(r["vat_pct"]) / 100)
for invoice, (n, v) in totals.items():
    print(f"{invoice} net={n} vat={v} gross={n + v}")
