import re,pathlib
c=[]
for p in sorted(pathlib.Path("src").rglob("*"),key=str):
 if p.suffix in(".js",".ts",".tsx")and"vendor"not in p.parts and p.is_file():
  s,n=re.subn(rb"(?<![\w$])getUser(?![\w$])",b"fetchUser",p.read_bytes())
  if n:p.write_bytes(s);c+=n,;print(f"{p}:",n)
print(sum(c),"replacements in",len(c),"files")
