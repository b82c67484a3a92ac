import re
from pathlib import Path
counts = []
for p in sorted(Path("src").rglob("*"), key=str):
    if p.suffix in (".js", ".ts", ".tsx") and "vendor" not in p.parts:
        new, n = re.subn(rb"(?<![\w$])getUser(?![\w$])", b"fetchUser", p.read_bytes())
        if n:
            p.write_bytes(new)
            counts.append(n)
            print(f"{p}: {n}")
print(sum(counts), "replacements in", len(counts), "files")
