import json
from datetime import datetime, timedelta, timezone
from zoneinfo import ZoneInfo
m = json.load(open("meeting.json"))
for w in range(m["weeks"]):
    t = (datetime.fromisoformat(m["first"]) + timedelta(weeks=w)).replace(tzinfo=ZoneInfo(m["zone"]))
    local = [f"{a['name']} {t.astimezone(ZoneInfo(a['zone'])):%a %H:%M}" for a in m["attendees"]]
    print(f"{t.astimezone(timezone.utc):%Y-%m-%d %H:%MZ}", *local, sep=" | ")
