import csv,statistics
d={}
for r in[*csv.reader(open("tickets.csv"))][1:]:d.setdefault(r[2],[]).append(r)
for t,R in sorted(d.items(),key=lambda x:(-len(x[1]),x)):
 h=[float(r[4])for r in R if r[4]]
 print(t+":",len(R),"tickets,",len(R)-len(h),"open,",sum(r[3]=="urgent"for r in R),"urgent, median",f"{statistics.median(h):.1f}h"if h else"n/a")
