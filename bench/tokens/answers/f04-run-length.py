from itertools import groupby
def f(s):return"".join(k+str(len([*g]))for k,g in groupby(s))
