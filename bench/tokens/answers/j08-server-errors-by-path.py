import gzip
from collections import Counter
total, bad = Counter(), Counter()
for line in gzip.open("access.log.gz", "rt"):
    _, request, rest = line.split('"', 2)
    if request != "-":
        path = request.split()[1].split("?")[0]
        total[path] += 1
        bad[path] += rest.split()[0].startswith("5")
for path in sorted(bad, key=lambda p: (-bad[p], p))[:3]:
    print(f"{path} {bad[path]}/{total[path]}")
