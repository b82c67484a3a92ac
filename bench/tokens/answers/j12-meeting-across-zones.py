import json
from datetime import*
from zoneinfo import ZoneInfo as Z
m=json.load(open("meeting.json"))
for w in range(m["weeks"]):
 t=(datetime.fromisoformat(m["first"]).replace(tzinfo=Z(m["zone"]))+timedelta(7*w)).astimezone(UTC)
 print(f"{t:%F %R}Z",*(f"| {a['name']} {t.astimezone(Z(a['zone'])):%a %R}"for a in m["attendees"]))
