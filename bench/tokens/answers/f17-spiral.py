f=lambda m:m and[*m[0]]+f([*zip(*m[1:])][::-1])
