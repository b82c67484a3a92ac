import json
p=json.load(open("package.json"))
d=p["dependencies"]
m={k:d.pop(k)for k in[*d]if k.startswith("@types/")}
p["devDependencies"]=dict(sorted((p["devDependencies"]|m).items()))
p["scripts"]["typecheck"]="tsc --noEmit"
print(json.dumps(p,indent=2,ensure_ascii=False),file=open("package.json","w"))
print("moved",len(m))
