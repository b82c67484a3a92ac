import xml.etree.ElementTree as E
T=E.parse("reports/junit.xml").findall(".//testcase")
r=[]
for t in T:
 for c in t:
  r+=c.tag,
  if w:={"failure":"FAIL","error":"ERROR"}.get(c.tag):print(w,"{classname}.{name}:".format(**t.attrib),c.get("message"))
f,e,s=map(r.count,["failure","error","skipped"])
print(f"{len(T)-f-e-s} passed, {f} failed, {e} errored, {s} skipped in {sum(float(t.get('time'))for t in T):.2f}s")
