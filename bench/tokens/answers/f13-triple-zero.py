import itertools
f=lambda xs:0 in map(sum,itertools.combinations(xs,3))
