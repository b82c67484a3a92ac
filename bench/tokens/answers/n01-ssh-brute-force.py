import re
d={}
for u,a in re.findall(r"Failed password for (?:invalid user )?(\S+) from (\S+) port",open("auth.log").read()):d.setdefault(a,[]).append(u)
for a in sorted(d,key=lambda a:(-len(d[a]),a)):
 if len(u:=d[a])>2:print(a,len(u),",".join(sorted({*u})))
