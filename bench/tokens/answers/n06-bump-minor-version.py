import re
for p,r in("pyproject.toml",r"\[project\].*?^version"),("src/kiln/__init__.py","__version__"):
 s=open(p,newline="").read()
 m=re.search("(?ms)^"+r+r' = "((\d+)\.(\d+)\.\d+)',s)
 n=f"{m[2]}.{int(m[3])+1}.0"
 open(p,"w").write(s[:m.start(1)]+n+s[m.end():])
print(m[1],"->",n)
