from itertools import*
def f(xs):return 0 in map(sum,combinations(xs,3))
