import re
d={}
for h,t,s,b,x in re.findall(r"(?m)^(\S+) (\w+)(?:\(([^)\n]+)\))?(!?): (.*)",open("commits.txt").read()):d[b or t]=f"- {s and f'**{s}:** '}{x} ({h})\n"+d.get(b or t,"")
open("NOTES.md","w").write("\n".join(f"## {n}\n"+d[k]for k,n in[("!","Breaking"),("feat","Features"),("fix","Fixes")]if k in d))
