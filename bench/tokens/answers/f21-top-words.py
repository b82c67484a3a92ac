f=lambda s,k:sorted({*s.split()},key=lambda w:(-s.split().count(w),w))[:k]
