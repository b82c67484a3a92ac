import csv
S,D=[[*csv.reader(open(f))][1:]for f in("staff.csv","devices.csv")]
s={i:[t,n]for i,n,t in S if i}
csv.writer(open("assignments.csv","w"),lineterminator="\n").writerows(["team name asset product".split()]+sorted(s.get(r[2],["unassigned",""])+r[:2]for r in D))
print(len(D),"devices,",sum(r[2]not in s for r in D),"unassigned")
