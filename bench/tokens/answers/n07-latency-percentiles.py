import json
d={}
b=0
for l in open("requests.jsonl"):
 try:r=json.loads(l);d.setdefault(r["route"],[]).append((r["ms"],r["status"]>499))
 except:b+=1
def p(r,q=95):return sorted(d[r])[(q*len(d[r])-1)//100][0]
for r in sorted(d,key=p)[::-1]:
 n=len(d[r])
 print(f"{r} n={n} p50={p(r,50)} p95={p(r)} errors={sum(e for m,e in d[r])/n:.1%}")
print(b,"bad lines")
