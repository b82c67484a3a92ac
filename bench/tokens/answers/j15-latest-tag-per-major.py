import re
majors = {}
for tag in open("tags.txt").read().split():
    if m := re.fullmatch(r"v(\d+)\.(\d+)\.(\d+)(?:-([^+]+))?(?:\+.+)?", tag):
        pre = [(0, int(p)) if p.isdigit() else (1, p) for p in m[4].split(".")] if m[4] else []
        majors.setdefault(int(m[1]), []).append((int(m[2]), int(m[3]), not pre, pre, tag))
for major, tags in sorted(majors.items()):
    stable = max((t for t in tags if t[2]), default=["none"])
    print(f"{major}: latest {max(tags)[-1]}, stable {stable[-1]}")
