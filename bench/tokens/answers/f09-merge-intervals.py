def f(xs):
 r=[]
 for a,b in sorted(xs):
  if r and a<=r[-1][1]:r[-1][1]=max(r[-1][1],b)
  else:r+=[a,b],
 return r
