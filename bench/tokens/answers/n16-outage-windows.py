import csv
from datetime import datetime as D
d={}
R=[]
for t,s,x in[*csv.reader(open("checks.csv"))][1:]:
 t=D.fromisoformat(t)
 if x=="down":d.setdefault(s,t)
 elif a:=d.pop(s,0):R+=(s,a,f"{(t-a).total_seconds()//60:.0f}m"),
for s,a,x in sorted(R+[(s,d[s],"ongoing")for s in d]):print(s,f"{a:%R}",x)
