P,G=[[l.strip().split(":")for l in open(f)]for f in("passwd","group")]
for n,_,u,i,*_,s in sorted(P,key=lambda p:int(p[2])):
 if int(u)>999 and not s.endswith(("nologin","false")):
  a=[g[0]for g in sorted(G,key=lambda g:(g[2]!=i,g))if g[2]==i or n in g[3].split(",")]
  print(f"{n} ({u}):",",".join(a)+" [admin]"*("sudo"in a))
