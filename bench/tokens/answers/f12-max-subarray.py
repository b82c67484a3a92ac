def f(xs):
 b=c=xs[0]
 for x in xs[1:]:c=max(x,c+x);b=max(b,c)
 return b
