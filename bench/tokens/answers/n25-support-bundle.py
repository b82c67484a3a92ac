import tarfile,re
t=tarfile.open("bundle.tar.gz")
d={}
for f in t:
 if f.isfile()and(m:=re.search(r"bundle/([^/]+)/[^/]+\.log$",f.name)):d.setdefault(m[1],[]).append(sum(b"ERROR"in l for l in t.extractfile(f)))
for n in sorted(d):print(n+":",len(d[n]),"logs,",sum(d[n]),"errors")
