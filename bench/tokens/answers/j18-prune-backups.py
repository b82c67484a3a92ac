import os,re
os.chdir("backups")
F=sorted(f for f in os.listdir()if re.fullmatch(r".+-\d{4}-\d\d-\d\d\.dump",f))
t=0
for f in F:
 if f[-7:-5]!="01"and sum(g>f and g[:-15]==f[:-15]for g in F)>1:t+=os.path.getsize(f);os.remove(f);print("deleted",f)
print("freed",t,"bytes")
