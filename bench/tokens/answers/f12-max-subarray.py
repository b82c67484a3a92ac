f=lambda xs,s=0:max(s:=max(s,0)+x for x in xs)
