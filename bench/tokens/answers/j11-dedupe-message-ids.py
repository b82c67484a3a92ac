import json
d={m["id"]:m for m in map(json.loads,open("messages.jsonl"))}
for c in sorted({m["channel"]for m in d.values()}):
 a=[i for i in d if d[i]["channel"]==c]
 print(c+":",len(a),"messages, newest",max(a))
for i in sorted(d):
 if(r:=d[i]["reply_to"])not in[None,*d]:print("orphan",i,"->",r)
