def f(xs):
 xs[::2]=sorted(xs[::2])
 return xs
