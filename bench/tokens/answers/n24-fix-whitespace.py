import re,pathlib
n=c=0
for p in sorted(pathlib.Path("notes").rglob("*"),key=str):
 if p.suffix in(".txt",".md")and p.is_file():
  n+=1
  s=p.read_bytes()
  t=re.sub(rb"[ \t]*\r?\n",b"\n",s).rstrip()+b"\n"
  if s!=t:c+=1;p.write_bytes(t);print("fixed",p)
print(c,"of",n,"files")
