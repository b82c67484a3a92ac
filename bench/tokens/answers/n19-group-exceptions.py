import re
d={}
for t,m in re.findall(r"(?m)^\d{4}-\d\d-\d\d (\S+) ERROR (.*)",open("app.log").read()):d.setdefault(re.sub(r"\d+","N",m),[]).append(t)
for m,t in sorted(d.items(),key=lambda x:-len(x[1]))[:3]:print(f"{len(t)}x {m} (first {t[0]}, last {t[-1]})")
