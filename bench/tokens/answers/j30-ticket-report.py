import csv, statistics
teams = {}
for r in csv.DictReader(open("tickets.csv")):
    teams.setdefault(r["team"], []).append(r)
for team, rows in sorted(teams.items(), key=lambda kv: (-len(kv[1]), kv[0])):
    hours = [float(r["hours_to_close"]) for r in rows if r["hours_to_close"]]
    median = f"{statistics.median(hours):.1f}h" if hours else "n/a"
    print(f"{team}: {len(rows)} tickets, {len(rows) - len(hours)} open, {sum(r['priority'] == 'urgent' for r in rows)} urgent, median {median}")
