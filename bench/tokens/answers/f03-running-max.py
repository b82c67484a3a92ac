def f(xs):return[max(xs[:i+1])for i in range(len(xs))]
