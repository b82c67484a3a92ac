d={}
for r in map(str.split,[*open("ps.txt")][1:]):d.setdefault(r[0],[]).append((int(r[5]),r[10]))
for t,u in sorted((sum(m for m,c in d[u]),u)for u in d)[::-1]:print(f"{u:10}{len(d[u]):3}{t/1024:9.1f}",max(d[u])[1].split("/")[-1])
