import yaml
for d in yaml.safe_load_all(open("deploy.yaml")):
 if d and d["kind"] in("Deployment","StatefulSet"):
  m=d["metadata"]
  for c in d["spec"]["template"]["spec"]["containers"]:
   if not((c.get("resources")or{}).get("limits")or{}).get("memory"):print(m.get("namespace","default")+"/"+m["name"],c["name"],c["image"])
