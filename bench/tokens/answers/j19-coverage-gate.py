import re, sys
files = {}
for record in open("coverage/lcov.info").read().split("end_of_record")[:-1]:
    path = re.search(r"(?m)^SF:(.*)", record)[1]
    if not path.startswith("src/generated/"):
        files[path] = [int(h) > 0 for h in re.findall(r"(?m)^DA:\d+,(\d+)", record)]
pct = lambda hits: 100 * sum(hits) / len(hits)
low = sorted((pct(h), p) for p, h in files.items() if pct(h) < 80)
for c, p in low:
    print(f"LOW {p} {c:.1f}%")
print(f"total {pct(sum(files.values(), [])):.1f}%")
sys.exit(2 if low else 0)
