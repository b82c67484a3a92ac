import base64, json, time
for label, token in map(str.split, open("tokens.txt")):
    head, p = (json.loads(base64.urlsafe_b64decode(part + "==")) for part in token.split(".")[:2])
    aud = p["aud"] if isinstance(p["aud"], str) else ",".join(p["aud"])
    exp = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(p["exp"])) if "exp" in p else "never"
    print(f"{label}: {head['alg']} sub={p['sub']} aud={aud} exp={exp}" + (" EXPIRED" if "exp" in p and p["exp"] < 1717200000 else ""))
