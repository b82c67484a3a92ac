def f(xs):return sorted(xs,key=lambda x:sum(map(int,str(x))))
