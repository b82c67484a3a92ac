import hashlib
from pathlib import Path
sums = {l[66:]: l[:64].lower() for l in open("dist/SHA256SUMS").read().splitlines()}
real = {p.name: hashlib.sha256(p.read_bytes()).hexdigest() for p in Path("dist").iterdir()}
for name, want in sums.items():
    print(f"{name}:", "MISSING" if name not in real else "OK" if real[name] == want else "FAILED " + real[name][:12])
for name in sorted(real.keys() - sums.keys() - {"SHA256SUMS"}):
    print(f"{name}: UNLISTED")
