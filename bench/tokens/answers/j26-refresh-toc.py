import re
L=[*open("README.md")]
i=L.index("<!-- toc -->\n")+1
while L[i].rstrip()!="<!-- /toc -->":del L[i]
T=[]
A=[]
f=0
for l in L:
 f^=l[:3]=="```"
 if not f and(m:=re.match("##(#?) (.*)",l)):
  a=re.sub("[^a-z0-9 -]","",m[2].lower()).replace(" ","-")
  n=A.count(a)
  A+=a,
  T+="  "*len(m[1])+f"- [{m[2]}](#{a}{-n or''})\n",
open("README.md","w").writelines(L[:i]+T+L[i:])
print(len(T),"entries")
