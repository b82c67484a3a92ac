def f(x):return sum(map(f,x),[])if type(x)==list else[x]
