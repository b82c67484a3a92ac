from collections import Counter
from urllib.parse import urlsplit
seen = Counter()
for line in open("links.txt"):
    u = urlsplit(line.strip())
    host = u.netloc.lower().removesuffix(":80" if u.scheme == "http" else ":443")
    keep = [p for p in u.query.split("&") if p and not p.startswith(("utm_", "ref="))]
    query = "&".join(sorted(keep, key=lambda p: p.split("=")[0]))
    seen[f"{u.scheme}://{host}{u.path or '/'}" + ("?" + query if query else "")] += 1
for url, n in seen.items():
    print(n, url)
