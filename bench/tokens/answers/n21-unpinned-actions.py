import yaml,re,pathlib
for p in sorted(pathlib.Path(".github/workflows").glob("*.yml")):
 for n,j in yaml.safe_load(open(p))["jobs"].items():
  for s in j.get("steps",[]):
   if(u:=s.get("uses"))and not re.match(r"\./|.*@[\da-f]{40}$",u,re.I):print(p.name,n,u)
