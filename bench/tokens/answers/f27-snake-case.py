f=lambda s:"".join("_"*(c<"a")+c for c in s).lower()
