import sqlite3,os,re,hashlib
d=dict(sqlite3.connect("app.db").execute("select version,checksum from schema_migrations"))
for v,f in sorted((int(m[1]),f)for f in os.listdir("migrations")if(m:=re.fullmatch(r"(\d+)_.*\.sql",f))):
 if v not in d:print("pending",f)
 elif d.pop(v)!=hashlib.md5(open("migrations/"+f,"rb").read()).hexdigest():print("modified",f)
for v in sorted(d):print("lost",v)
