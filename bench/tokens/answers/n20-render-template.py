import re
d=dict(re.findall(r"(?m)^(\w+)=(.*)",open("vars.env").read()))
u=set()
def f(m):
 if m[2]:return d.get(m[1])or m[2][2:]
 u.add(m[1])
 return d.get(m[1],m[0])
open("nginx.conf","w").write(re.sub(r"\${(\w+)(:-.*?)?}",f,open("nginx.conf.tpl").read()))
print("unset:",*sorted(u-{*d}))
