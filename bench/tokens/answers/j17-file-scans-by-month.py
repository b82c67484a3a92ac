import os,re
for n in sorted(os.listdir("inbox")):
 if m:=re.fullmatch(r"Scan (\d\d)\.(\d\d)\.(\d{4}) (.+)\.(.+)",n):
  s=re.sub("[^a-z0-9]+","-",m[4].lower()).strip("-")
  p=f"archive/{m[3]}/{m[2]}/{m[1]}-{s}.{m[5].lower()}"
  if os.path.exists(p):print(n,"skipped")
  else:os.makedirs(p[:15],exist_ok=True);os.rename("inbox/"+n,p);print(n,"->",p)
