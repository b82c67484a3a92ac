import re
a,b=[dict(re.findall(r"(?m)^([\w.-]+)==([\d.]+)",open(f).read().lower().replace("_","-")))for f in("before.txt","after.txt")]
for n in sorted(a|b):
 if n not in a:print("+",n,b[n])
 elif n not in b:print("-",n,a[n])
 else:
  x,y=[[*map(int,d[n].split("."),),*[0]*9][:9]for d in(a,b)]
  if x!=y:print("v^"[x<y],n,a[n],"->",b[n])
