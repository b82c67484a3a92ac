import csv
staff = {r["id"]: [r["team"], r["name"]] for r in csv.DictReader(open("staff.csv"))}
rows = sorted(staff.get(d["owner_id"], ["unassigned", ""]) + [d["asset"], d["product"]] for d in csv.DictReader(open("devices.csv")))
with open("assignments.csv", "w") as f:
    csv.writer(f, lineterminator="\n").writerows([["team", "name", "asset", "product"], *rows])
print(len(rows), "devices,", sum(r[0] == "unassigned" for r in rows), "unassigned")
