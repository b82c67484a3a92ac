import zipfile,xml.etree.ElementTree as E
z=zipfile.ZipFile("inventory.xlsx")
def x(p):return E.XML(next((z.read(n)for n in z.namelist()if n.endswith(p)),"<a/>"))
def text(e):return"".join(t.text or""for t in e.findall(".//{*}t")+e.findall("{*}v"))
S=[*map(text,x("sharedStrings.xml"))]
i=x("workbook.xml").find(".//*[@name='Stock']").attrib
p=next(r.get("Target")for r in x("workbook.xml.rels")if r.get("Id")in i.values())
h,*R=[{c.get("r").strip("0123456789"):S[int(v)]if c.get("t")=="s"else v for c in r if(v:=text(c))}for r in x(p.lstrip("/")).findall(".//{*}row")]
d={}
for r in R:
 r={h.get(k):r[k]for k in r}
 if w:=r.get("Warehouse"):
  q=float(r.get("Qty",0))
  a,b=d.get(w,(0,0))
  d[w]=a+q,b+q*float(r["Unit cost"])
for w in sorted(d):print(w+": %d units, value %.2f"%d[w])
