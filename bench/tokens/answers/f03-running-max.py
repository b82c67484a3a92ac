f=lambda xs:[max(xs[:i+1])for i in range(len(xs))]
