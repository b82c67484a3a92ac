import json,pathlib
def f(x,p=""):return{p[1:]:x}if type(x)==str else dict(i for k in x for i in f(x[k],p+"."+k).items())
L={p.stem:f(json.load(open(p)))for p in pathlib.Path("locales").glob("*.json")}
e=L.pop("en")
for l,d in sorted(L.items()):
 m=["  - "+k for k in sorted(e)if not d.get(k)]
 x=["  + "+k for k in sorted(d)if k not in e]
 print(f"{l}: {len(m)} missing, {len(x)} extra",*m,*x,sep="\n")
