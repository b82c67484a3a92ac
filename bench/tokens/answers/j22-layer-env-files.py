import os,re
d={}
o={}
for f in filter(os.path.exists,[".env",".env.staging",".env.local"]):
 for k,v in re.findall(r"(?m)^(?:export )?([^#=\s]+)=(.*)",open(f).read()):
  d[k]=v.strip()[1:-1]if re.match(" *['\"]",v)else v.split(" #")[0].strip()
  o.setdefault(k,d[k])
open("merged.env","w").writelines(f'{k}="{d[k]}"\n'for k in sorted(d))
print(len(d),"keys, overridden:",", ".join(k for k in sorted(d)if d[k]!=o[k]))
