import re
D={}
for l in open("gitlog.txt"):
 if m:=re.match("Author:.*<(.*)>",l):r=D.setdefault(m[1].lower(),[0,0,0]);r[0]+=1
 if m:=re.match(r"(\d+)\t(\d+)\t(?!.*\.lock$)",l):r[1]+=int(m[1]);r[2]+=int(m[2])
for e in sorted(D,key=lambda e:-sum(D[e][1:])):print(e,"commits={} +{} -{}".format(*D[e]))
