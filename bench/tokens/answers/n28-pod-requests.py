import json
d={}
for p in json.load(open("pods.json"))["items"]:
 if p["status"]["phase"]=="Running":
  t=d.setdefault(p["metadata"]["namespace"],[0,0,0])
  t[0]+=1
  for c in p["spec"]["containers"]:
   r=c.get("resources",{}).get("requests",{})
   t[1]+=1000*float(r.get("cpu","0").replace("m","e-3"))
   t[2]+=eval(r.get("memory","0").replace("Gi","*1024").strip("Mi"))
for n in sorted(d):print(n+": {} pods, {:.0f}m CPU, {}Mi".format(*d[n]))
