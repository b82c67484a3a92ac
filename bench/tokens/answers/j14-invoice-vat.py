import csv
from fractions import Fraction as F
d={}
for i,_,q,p,x,v in[*csv.reader(open("lines.csv"))][1:]:
 n=(F(q)*F(p)*(100-F(x))*2+1)//2
 a,b=d.get(i,(0,0))
 d[i]=a+n,b+(n*F(v)+50)//100
for i,(a,b)in d.items():print(f"{i} net={a/100:.2f} vat={b/100:.2f} gross={(a+b)/100:.2f}")
