import re,pathlib
e=0
for p in sorted(pathlib.Path("docs").rglob("*.md"),key=str):
 for t in re.findall(r"\]\((?!https?://|mailto:|#)(.*?)\)",p.read_text()):
  if not(p.parent/t.split("#")[0]).exists():e=1;print(f"{p}:",t)
exit(e)
