import openpyxl
head, *rows = openpyxl.load_workbook("inventory.xlsx")["Stock"].values
rows = [dict(zip(head, r)) for r in rows if any(r)]
for w in sorted({r["Warehouse"] for r in rows}):
    mine = [(r["Qty"] or 0, r["Unit cost"]) for r in rows if r["Warehouse"] == w]
    print(f"{w}: {sum(q for q, _ in mine)} units, value {sum(q * c for q, c in mine):.2f}")
