import yaml
s=open("values.yaml",newline="").read()
n=yaml.compose(s)
for k in"worker","image","tag":n=next(b for a,b in n.value if a.value==k)
open("values.yaml","w").write(s[:n.start_mark.index]+'"2.8.0"'+s[n.end_mark.index:])
print(n.value,"-> 2.8.0")
