import csv,re,json
_,*R=csv.reader(open("contacts.csv"))
d={}
for n,e,p,_ in sorted(R,key=lambda r:r[3]):
 if re.fullmatch(r"[^@ ]+@[^@ ]+\.[a-z]+",e:=e.strip().lower()):d[e]=dict(email=e,name=n,phone=re.sub(r"\D","",p)or None)
open("contacts.jsonl","w").writelines(json.dumps(d[e],separators=",:")+"\n"for e in sorted(d))
print("kept",len(d),"of",len(R))
