def f(s):
 k=[]
 for t in s.split():
  if t in"+-*":b=k.pop();t=eval(f"{k.pop()}{t}{b}")
  k+=[int(t)]
 return k[0]
