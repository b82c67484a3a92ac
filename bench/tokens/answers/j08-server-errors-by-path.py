import gzip,re
d={}
for p,s in re.findall(r'\] "\S+ ([^ ?]+)[^"]*" (\d)',gzip.open("access.log.gz","rt").read()):d.setdefault(p,[]).append(s=="5")
for p in sorted(d,key=lambda p:(-sum(d[p]),p))[:3]:print(p,f"{sum(d[p])}/{len(d[p])}")
