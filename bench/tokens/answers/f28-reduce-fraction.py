from fractions import Fraction
f=lambda s:"%d/%d"%Fraction(s).as_integer_ratio()
