import yaml
d={}
for n,s in yaml.safe_load(open("compose.yaml"))["services"].items():
 for p in s.get("ports",[]):
  if":"in p:d.setdefault(int(p.split(":")[-2]),[]).append(n)
e=0
for p in sorted(d):
 if d[p][1:]:e=1;print(f"{p}:",", ".join(sorted(d[p])))
exit(e)
