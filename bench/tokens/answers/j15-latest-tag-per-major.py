import re
d={}
for t,a,b,c,p in re.findall(r"(?m)^(v(\d+)\.(\d+)\.(\d+)(?:-([\w.-]+))?(?:\+\S+)?)$",open("tags.txt").read()):d.setdefault(int(a),[]).append((int(b),int(c),not p,[(0,int(x))if x.isdigit()else(1,x)for x in p.split(".")],t))
for a,v in sorted(d.items()):print(f"{a}: latest {max(v)[4]}, stable",max((x for x in v if x[2]),default=["none"])[-1])
