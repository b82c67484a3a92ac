f=lambda xs,t:any(abs(x-y)<t for i,x in enumerate(xs)for y in xs[:i])
