import os, re
first, env = {}, {}
for path in filter(os.path.exists, [".env", ".env.staging", ".env.local"]):
    for k, v in re.findall(r"(?m)^(?:export )?(\w+)=(.*)", open(path).read()):
        env[k] = v[1:-1] if v.startswith(("'", '"')) else v.split(" #")[0].strip()
        first.setdefault(k, env[k])
open("merged.env", "w").writelines(f'{k}="{env[k]}"\n' for k in sorted(env))
print(len(env), "keys, overridden:", ", ".join(k for k in sorted(env) if env[k] != first[k]))
