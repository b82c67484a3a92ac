import pathlib
d={}
t=0
for p in sorted(pathlib.Path("assets").rglob("*"),key=str):
 if p.is_file()and(b:=p.read_bytes())and d.setdefault(b,p)!=p:p.unlink();t+=len(b);print(p,"=",d[b])
print("saved",t,"bytes")
