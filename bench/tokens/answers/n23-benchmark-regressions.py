import json,statistics
a,b=[{x["name"]:statistics.median(x["samples"])for x in json.load(open(f))["benchmarks"]}for f in("base.json","head.json")]
print("| benchmark | base | head | change |\n|---|---|---|---|")
for c,n in sorted(((b[n]-a[n])/a[n],n)for n in a if n in b)[::-1]:
 if abs(c)>.05+1e-9:print(f"| {n} | {a[n]:.1f} | {b[n]:.1f} | {c:+.1%} |")
