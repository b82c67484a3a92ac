f=lambda s,k:s.translate({97+i:97+(i+k)%26 for i in range(26)})
