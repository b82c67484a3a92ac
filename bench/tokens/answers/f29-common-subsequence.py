def f(a,b):
 r=[0]*(len(b)+1)
 for x in a:
  p=r;r=[0]
  for j,y in enumerate(b):r+=[p[j]+1 if x==y else max(r[j],p[j+1])]
 return r[-1]
