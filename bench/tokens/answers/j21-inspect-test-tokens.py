import json,base64,time
for l in open("tokens.txt"):
 n,t=l.rsplit(None,1)
 h,p=[json.loads(base64.urlsafe_b64decode(x+"=="))for x in t.split(".")[:2]]
 a=p["aud"]
 e=p.get("exp")
 print(f"{n}: {h['alg']} sub={p['sub']} aud={a if type(a)==str else','.join(a)} exp="+("never"if e is None else time.strftime("%FT%TZ",time.gmtime(e))+" EXPIRED"*(e<1717200000)))
