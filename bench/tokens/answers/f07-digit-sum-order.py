f=lambda xs:sorted(xs,key=lambda x:sum(map(int,str(x))))
