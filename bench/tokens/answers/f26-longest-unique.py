f=lambda s,w="":max([0]+[len(w:=w.split(c)[-1]+c)for c in s])
