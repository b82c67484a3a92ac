import json
p=json.load(open("pipeline.json"))
J=p["jobs"]
E={}
t=0
while J:
 for n in sorted(J,key=lambda n:(-J[n]["seconds"],n)):
  if sum(e>t for e in E.values())<p["runners"]and all(E.get(x,t+1)<=t for x in J[n].get("needs",[])):
   E[n]=t+J.pop(n)["seconds"]
   print(f"{t}-{E[n]}",n)
 t=min(e for e in E.values()if e>t)
print(f"total {max(E.values())}s")
