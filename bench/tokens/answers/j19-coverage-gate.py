import re
A=[]
L=[]
for r in re.split("(?m)^SF:",open("coverage/lcov.info").read())[1:]:
 if not r.startswith("src/generated/"):
  h=[100*(int(x)>0)for x in re.findall(r"\nDA:\d+,(-?\d+)",r)]
  A+=h
  if(c:=sum(h)/len(h))<80:L+=(c,r.split("\n")[0]),
for c,p in sorted(L):print(f"LOW {p} {c:.1f}%")
print(f"total {sum(A)/len(A):.1f}%")
exit(2 if L else 0)
