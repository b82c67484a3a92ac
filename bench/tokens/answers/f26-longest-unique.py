def f(s):
 w="";b=0
 for c in s:w=w.split(c)[-1]+c;b=max(b,len(w))
 return b
