import re
from datetime import datetime as D
for t,h in sorted((D.strptime(t,"%b %d %X %Y GMT"),h)for h,t in re.findall("CN = (.*)\nnotAfter=(.*)",open("certs.txt").read())):
 if(d:=(t-D(2025,6,1)).days)<30:print(h,"EXPIRED"if d<0 else f"{d}d",t.date())
