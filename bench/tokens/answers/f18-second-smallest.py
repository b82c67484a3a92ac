f=lambda xs:(sorted({*xs})+[None]*2)[1]
