import xml.etree.ElementTree as ET
from collections import Counter
n, total = Counter(), 0
for t in ET.parse("reports/junit.xml").iter("testcase"):
    kind = next((c.tag for c in t if c.tag in ("failure", "error", "skipped")), "ok")
    n[kind] += 1
    total += float(t.get("time"))
    if kind in ("failure", "error"):
        print("FAIL" if kind == "failure" else "ERROR", f"{t.get('classname')}.{t.get('name')}: {t.find(kind).get('message')}")
print(f"{n['ok']} passed, {n['failure']} failed, {n['error']} errored, {n['skipped']} skipped in {total:.2f}s")
