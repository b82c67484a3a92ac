import csv
_,*R=csv.reader(open("costs.csv"))
M=sorted({r[0][:7]for r in R})
def s(t,m=""):return sum(float(r[3])for r in R if r[1]==t and m in r[0])
o=open("pivot.csv","w")
print("team",*M,"total",sep=",",file=o)
for t in sorted({r[1]for r in R},key=s)[::-1]:print(t,*(f"{s(t,m):z.2f}"for m in M+[""]),sep=",",file=o)
o.close()
