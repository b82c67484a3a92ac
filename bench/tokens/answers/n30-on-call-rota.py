import configparser
from datetime import*
c=configparser.ConfigParser()
c.read("rota.ini")
r=c["rota"]
q=r["people"].split(", ")
for w in range(int(r["weeks"])):
 d=date.fromisoformat(r["start"])+timedelta(7*w)
 p=next(p for p in q if str(d)not in c["away"].get(p,""))
 q.remove(p)
 q+=p,
 print(f"{d:%d %b} - {d+timedelta(6):%d %b}:",p)
