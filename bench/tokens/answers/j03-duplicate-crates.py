import tomllib
P=tomllib.load(open("Cargo.lock","rb"))["package"]
for p in P:
 k=p["name"]+" "+p["version"]
 if u:=sorted(q["name"]for q in P if k in q.get("dependencies",[])):print(k,"<-",", ".join(u))
