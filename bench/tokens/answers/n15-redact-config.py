import json,re
n=0
def f(x):
 global n
 if type(x)==list:[*map(f,x)]
 if type(x)==dict:
  for k in x:
   if re.search("password|secret|token",k,re.I):x[k]="***";n+=1
   f(x[k])
f(d:=json.load(open("config.json")))
print(json.dumps(d,indent=2),file=open("config.redacted.json","w"))
print(n,"redacted")
