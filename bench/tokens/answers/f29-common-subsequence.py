def f(a,b):
 r=[0]*(len(b)+1)
 for x in a:
  p,r=r,[0]
  for y,u,v in zip(b,p,p[1:]):r+=max(u+(x==y),v,r[-1]),
 return r[-1]
