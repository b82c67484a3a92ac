f=lambda x:sum(map(f,x),[])if type(x)==list else[x]
