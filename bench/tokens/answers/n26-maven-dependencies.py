import xml.etree.ElementTree as E
r=E.parse("pom.xml")
for d in r.findall("{*}dependencies/*"):
 g,a,v,s=[d.findtext("{*}"+k)for k in"groupId artifactId version scope".split()]
 if v and v[0]=="$":v=r.findtext("{*}properties/{*}"+v[2:-1])
 print(f"{g}:{a}:{v or'managed'} ({s or'compile'})")
