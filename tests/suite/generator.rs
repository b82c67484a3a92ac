//! Random well-typed programs: functions and a script that alias, update, capture and fail.
//!
//! Every body has the same few variables of each type, so that any statement fits anywhere.

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

const PRELUDE: &str = "type pt{a:n;b:t;xs:L n}
type shape = speck | ring(n) | word(t)
same v:_>_;v
slot i:n k:n>n;mod (abs (flr (mod i 1000))) k
half x:n>R n t;=(mod x 5) 0 ^\"fifth\";~(x / 2)
chain x:n>R n t;y=half! x;~(y + 1)
pick x:n>shape;<x 1 speck;<x 9 (ring x);word (str x)
grow xs:L n x:n>L n;+=xs x
down k:n acc:n>n;<k 1 acc;down (k - 1) (acc + k)
deep k:n>n;<k 1 0;d=deep (k - 1);d + 1
apply f:F n n x:n>n;f x
both x:n y:n>L n;<x y [x,y];[y,x]
moved p:pt k:n>pt;<k 0 p;p with a:(p.a + k)
fresh k:n xs:L n>pt;pt a:k b:\"fresh point\" xs:xs
scaled k:n>F n n;(x:n>n;x * k)
compose f:F n n g:F n n>F n n;(x:n>n;f (g x))
first p:pt>n;p.a
onwards x:n>n;deep (slot x 300)
big>n;num!! \"-36893488147419103233\"
";

const PARAMS: &str = "n0:n t0:t l0:L n g0:L (L n) m0:M t n r0:pt";
const FIRST_VALUES: &str = "n0=3;t0=\"seven ascii\";l0=[4,0,2.5];g0=[[1,2],[3,4]];m0=mset mmap \"k\" 1;r0=pt a:1 b:\"x\" xs:[7]";
const SECOND_VALUES: &str = "n1=0;n2=17;t1=\"é\";l1=l0;g1=g0;m1=m0;r1=r0";
const EVERYTHING: &str =
    "fmt \"{} {} {} {} {} {} {} {} {} {} {} {} {}\" n0 n1 n2 t0 t1 l0 l1 g0 g1 m0 m1 r0 r1";
const NOTE: &str =
    "st={seen:{}};note={k x>st.seen=mset(st.seen,x>9{nil}{k},x);n2=len vals st.seen}";
const FUNCTIONS: usize = 2;

/// In a pattern, `$` and a capital stand for an expression of a type, and `#` and a letter for a
/// variable. `#L` is the same list throughout the pattern, and `#l` any list. `$S` is a block.
const NUMBERS: &[&str] = &[
    "($N + $N)",
    "($N - $N)",
    "($N * $N)",
    "($N + 1)",
    "($N - 1)",
    "(3 * $N)",
    "($N * 70000)",
    "($N / 4)",
    "($N / ((abs $N) + 1))",
    "(mod $N 7)",
    "(mod $N 1000003)",
    "(mod $N ((slot $N 5) + 1))",
    "(fmod $N 3)",
    "(flr $N)",
    "(abs $N)",
    "(0 - $N)",
    "(sqrt (abs $N))",
    "(min $N $N)",
    "(max $N $N)",
    "(len $L)",
    "(len $T)",
    "(len $M)",
    "(ord $T)",
    "(at #L (slot $N (len #L)))",
    "(at $L 0)",
    "(at $L (0 - 1))",
    "#l.0",
    "#r.a",
    "((mget $M $K) ?? $N)",
    "(sum $L)",
    "(fld (a:n x:n>n;mod (a + x + $N) 1009) $L 0)",
    "(apply (x:n>n;x + $N) $N)",
    "(down (slot $N 9) $N)",
    "(deep (slot $N 400))",
    "(?$B{true:$N;false:$N})",
    "(?(chain $N){~v:v + $N;^e:len e})",
    "(?(pick $N){speck:$N;ring(v):v;word(w):len w})",
    "(?$T{\"x\":1;\"seven ascii\":$N;_:2})",
    "(same $N)",
    "(?(half $N){^e:len e;~v:v})",
    "(-$N)",
    "($N * 4000000007)",
    "(big())",
    "(at (both $N $N) 1)",
    "(sum (both $N $N))",
    "(first (moved (fresh $N $L) $N))",
    "(apply (compose (scaled $N) (x:n>n;x - 1)) $N)",
    "(apply (compose onwards (scaled 2)) $N)",
    "($N / 2)",
    "(flr ($N / 10))",
    "(div $N ((slot $N 5) + 1))",
    "(div $N 7)",
    "(band (slot $N 999) $N)",
    "(bxor (bshl (slot $N 999) 29) (bshr (len #l) (slot $N 40)))",
    "(bor 4294967296 (len $L))",
    "(cel $N)",
    "(mod ((len #l) - $N) 7)",
    "(at #L ((len #L) + (0 - 1)))",
    "(rou $N)",
    "(mod ((len #l) * 31 + $N) 1009)",
    "(len (mkeys $M))",
    "((mget (mset (mset mmap 3 $N) 11 1) (slot $N 12)) ?? 0)",
];
const SCRIPT_NUMBERS: &[&str] = &[
    "($N % 5)",
    "(($N * 1103515245 + 12345) % 2147483648)",
    "((#n * #n - $N * 4503599627370495) % 4294967311)",
    "(#n * 9007199254740881 % (abs(#n) + 1))",
    "(div($N,3))",
    "(pow(slot($N,9),30))",
    "(#l[slot($N,4)] ?? $N)",
    "(#m[$K] ?? 0)",
    "((chain $N) ?? $N)",
    "(count {x>$B} $L)",
    "(has(#m,$K){1}{0})",
    "(#n | $N)",
    "(#n & $N)",
    "((#r.nope) ?? $N)",
];
const TEXTS: &[&str] = &[
    "($T + $K)",
    "(str $N)",
    "(at #T (slot $N (len (chars #T))))",
    "#r.b",
    "(upr $T)",
    "(fmt \"{}:{}\" $N $B)",
];
const BOOLS: &[&str] = &[
    "($N < $N)",
    "($N <= 3)",
    "($N > $N)",
    "($N >= $N)",
    "($N == $N)",
    "($N != 0)",
    "($T == $K)",
    "($T == $T)",
    "($T < $T)",
    "($K >= $K)",
    "((same $T) == (same $N))",
    "($L == $L)",
    "(mhas $M $K)",
    "(has (mkeys $M) $T)",
    "($B & $B)",
    "($B | $B)",
    "(!$B)",
];
const LISTS: &[&str] = &[
    "[$N,$N]",
    "(grow $L $N)",
    "(lst $L 0 $N)",
    "(at $G 0)",
    "(at #G (slot $N (len #G)))",
    "#r.xs",
    "(map (x:n>n;x + $N) $L)",
    "([1] + (flt (x:n>b;x < $N) $L))",
    "(rev $L)",
    "(map (p:L n>n;p.0 + p.1) (zip $L $L))",
    "(both $N $N)",
    "(take 80 ([$N] + $L + (range 0 70)))",
    "(take 3 ($L + $L))",
];
const GRIDS: &[&str] = &["[$L,$L]", "(lst $G 0 $L)", "(rev $G)"];
const MAPS: &[&str] = &["(mset $M $K $N)", "(mdel $M $K)"];
const RECORDS: &[&str] = &[
    "(pt a:$N b:$T xs:$L)",
    "(#r with a:$N)",
    "(#r with xs:$L b:$T)",
    "(moved $R $N)",
    "(fresh $N $L)",
];

const STATEMENTS: &[&str] = &[
    "#n=$N",
    "#n=$N",
    "#n=mod $N 997",
    "#t=$T",
    "#l=$L",
    "#g=$G",
    "#m=$M",
    "#r=$R",
    "prnt $N",
    "#N-=1",
    "#T=#T + $K",
    "#L=grow #L $N",
    "#L=lst #L (slot $N (len #L)) $N",
    "#L[slot($N,(len #L))]=$N",
    "#L[0]+=$N",
    "#N%=7",
    "#G[0][0]=$N",
    "#G[0]+=$N",
    "#M[$K]+=$N",
    "#M[$K]=$N",
    "#R.xs+=$N",
    "#R.a=$N",
    "#G=lst #G 0 (lst (at #G 0) 0 $N)",
    "#L=at #G 0;#L=grow #L $N;#G=lst #G 0 #L",
    "#R=#R with xs:(grow #R.xs $N)",
    "#R=#R with a:(len #R.xs) xs:(grow #R.xs (len #r.xs))",
    "#L=grow #R.xs $N;#R=pt a:#R.a b:#R.b xs:#L",
    "#M=mset #M $K $N",
    "#L=lst (lst #L 0 (at #L (0 - 1))) ((len #L) - 1) (at #L 0)",
    "#T=#T + $K + (str $N)",
    "#L=[$N] + #L",
    "#R.xs=lst #R.xs (slot $N 2) $N",
    "#G=[(lst #G.0 0 $N),#G.1]",
    "#L=both $N $N;#n=#L.0;#n=#L.1",
    "#R=fresh $N $L;#r=#R;#R=#R with a:$N",
];
const SCRIPT_STATEMENTS: &[&str] = &[
    "#N+=$N",
    "#N*=4000000007",
    "#N=#N % 1000000007",
    "#L[0]*=70000000000",
    "#L+=$N",
    "#T+=$K",
    "#n,#n=$N,$N",
    "#n=change($N)",
    "#n,#n=both($N,$N)",
    "#R.a+=$N",
    "#R.a%=7",
    "#G[0][0]=same(#G[0][0])",
    "#L=g0[0];#L[0]=$N;g0[0]=#L",
    "g0[0]=grow(g0[0],$N)",
    "#R.b+=$K",
    "#L[0]/=2",
    "#L[0],#l[0]=#l[0],#L[0]",
    "(note($K,$N))??0",
];
const BLOCKS: &[&str] = &[
    "$B{$S}",
    "$B{$S}{$S}",
    "@i 0..(slot $N 4){#n=i;$S}",
    "@i 0..12{#N=#N + i;$S}",
    "@i (0 - 1)..2 by 0.5{#n=i;$S}",
    "@x (take 3 $L){#n=x;$S}",
    "@p (enumerate (take 3 #L)){#L=lst #L p.0 (p.1 + 1);$S}",
    "@p (zip (take 3 $L) #l){#n=p.0 - p.1;$B{brk};$S}",
    "@i (rev (range (0 - 1) (slot $N 4))){#n=i;$S}",
    "@i range((slot $N 9),(min 2 (max $N 0)),-2){#n=i;$S}",
    "@i 0..5{$B{cnt};$S;$B{brk}}",
    "@i 0..4{#n=#L.0 + #r.a;$S;#n=#L.0 + (len #L) + #r.a}",
    "@i 0..3{#n=(at (at #G 0) 0) + ((mget #M \"k\") ?? 0);$S;#n=(len (at #G 0)) + (len #M)}",
    "@x (take 3 #L){$B{#L=lst #L 0 x};#n=(len #T) + #L.0;$B{#T=#T + $K}}",
    "w=0;wh w < 4{w=w + 1;$B{cnt};#R=moved #R 1;$B{#r=#R}}",
    "$B{defer prnt #n;$S}",
];

/// Script statements that seldom fail, and that machine code does with no call.
const TIGHT_STATEMENTS: &[&str] = &[
    "#N=(#N + #l[i%2] + #g[0][0] + #r.a) % 1009",
    "#n=(len #l) + (len #m) + (len #t) + (len #r.xs)",
    "#n=#l[#n%2] + #g[i%2][1] + #r.xs[0]",
    "#n=(#m[\"k\"] ?? 0) + (#m[i%3] ?? 1) + (#m[#t] ?? 2)",
    "#n=max(#n,i) - min(#n,3)",
    "#n=bxor(i,abs(div(#n,3)))",
    "#n=i*i*#n % 65521",
    "#n=floor(#n/2)",
    "#n=#t == #t{1}{#t[0] < \"t\"{2}{3}}",
    "#l[i%2]=#n",
    "#l[0]+=1",
    "#n=#L[0];#L[i%2]=i;#n=#L[0]",
    "#n=#R.a;#R.a=i;#n=#G[0][1];#G[i%2][1]=i",
    "#L[0],#L[1]=#L[1],#L[0]",
    "(len #L)<9{#L+=i}",
    "#l=#l",
    "#l=#g[i%2]",
    "#l=[#n,i]",
    "#g[i%2]=#l",
    "#g[0][i%2]=#n",
    "(len #G[1])<9{#G[1]+=i}",
    "#g=#g",
    "#L=#G[0];#L[1]=i;#G[0]=#L",
    "#r.a=#n",
    "#r.xs=#l",
    "#r.xs[0]=i",
    "(len #R.b)<20{#R.b+=\"+\"}",
    "#r=#r",
    "#R=moved #R 1",
    "#r=fresh i #l",
    "#m[i%3]=#n",
    "#m[#t]=i",
    "#m[\"k\"]+=1",
    "#m=#m",
    "(len #T)<20{#T+=\"ab\"}{#T=#r.b}",
    "#t=#r.b",
    "#t=#t",
    "#n=touch(i)",
    "#n=(?(half i){~v:v;^e:len e})",
    "@x #g[0][:2]{#N=(#N + x) % 97}",
    "i%7==3{cnt}",
    "i==37{brk}",
];

/// A script whose inner loop gets hot, is short enough to be peeled, and reads and changes values by several names.
pub fn tight_loop(seed: u64) -> String {
    let mut writer = Writer { random: StdRng::seed_from_u64(seed), in_script: true, functions: 0 };
    let mut statements = |most: usize| {
        let statement = |writer: &mut Writer| {
            let wrapper = writer.choose(&["@", "@", "@", "i%2==0{@}", "i>29{@}", "#n>#n{@}"]);
            let pattern = wrapper.replacen('@', writer.choose(TIGHT_STATEMENTS), 1);
            writer.expand(&pattern, 0)
        };
        let count = writer.random.random_range(1..=most);
        (0..count).map(|_| statement(&mut writer)).collect::<Vec<_>>().join(";")
    };
    let (outer, inner) = (statements(2), statements(7));
    let head = ["@i 0..40{", "@i counts{", "i=0;wh i<40{i+=1;"][seed as usize % 3];
    // The variables that a lambda uses are globals, or shared ones if it is within another.
    let touch = writer.choose(&["_+1", "#l[0]=_;len #l", "#g[0][0]=_;#r.a", "#n+=1;#m[0]=_;1"]);
    let touch = writer.expand(touch, 0);
    let body = format!(
        "{FIRST_VALUES};{SECOND_VALUES};l1=[4,1];g1=[[5,6],[7,8]];r0.xs=[1,2];r1=fresh 2 [3,4];check=0;counts=range 0 40;touch={{{touch}}}
@turn 0..700{{@i 0..2{{{outer}}};{head}{inner};check=(check*3+n0+n1+n2)%1009}}}}
print check;{EVERYTHING}"
    );
    if seed.is_multiple_of(2) {
        format!("{PRELUDE}{body}\n")
    } else {
        format!("{PRELUDE}all_of_it={{{body}}}\nall_of_it()\n")
    }
}

pub fn program(seed: u64) -> String {
    let mut writer = Writer { random: StdRng::seed_from_u64(seed), in_script: false, functions: 0 };
    let mut source = PRELUDE.to_owned();
    for index in 0..FUNCTIONS {
        let (body, guard, ending) =
            (writer.block(2, 4), writer.expand("$B{ret $L}", 1), writer.expand("$L", 2));
        source += &format!("work{index} {PARAMS}>L n;{SECOND_VALUES};{body};{guard};{ending}\n");
        writer.functions += 1;
    }
    if seed.is_multiple_of(2) {
        let body = writer.block(2, 6);
        return source
            + &format!(
                "main>t;{FIRST_VALUES};{SECOND_VALUES};@turn 0..9{{{body}}};{EVERYTHING}\n"
            );
    }
    writer.in_script = true;
    let (change, inner) = (writer.expand("#N+=$N;#L+=x;#G[0][0]=x;$N", 1), writer.expand("$N", 1));
    let lambdas = format!(
        "change={{x>{change}}}\ncounter={{x>c=x;cs=[x];{{y>c+=y;cs+=c;c + (len cs) + {inner}}}}}\ntick=counter(1)\n{NOTE}"
    );
    let body = writer.block(2, 6);
    source
        + &format!(
            "{FIRST_VALUES};{SECOND_VALUES}\n{lambdas}\n@turn 0..9{{n1=change(turn) + tick(turn);{body}}}\n{EVERYTHING}\n"
        )
}

struct Writer {
    random: StdRng,
    in_script: bool,
    /// How many functions there are to call.
    functions: usize,
}

impl Writer {
    fn choose(&mut self, choices: &[&'static str]) -> &'static str {
        choices.choose(&mut self.random).unwrap()
    }

    fn block(&mut self, depth: u32, most: usize) -> String {
        let count = self.random.random_range(1..=most);
        (0..count).map(|_| self.statement(depth)).collect::<Vec<_>>().join(";")
    }

    fn statement(&mut self, depth: u32) -> String {
        if self.functions > 0 && depth == 2 && self.random.random_bool(0.25) {
            let function = self.random.random_range(0..self.functions);
            return self.expand(&format!("#l=take 9 (work{function} $N $T #l #g #m #r)"), 1);
        }
        let pattern = match self.random.random_range(0..20) {
            ..7 if depth > 0 => self.choose(BLOCKS),
            7..11 if self.in_script => self.choose(SCRIPT_STATEMENTS),
            _ => self.choose(STATEMENTS),
        };
        self.expand(pattern, depth)
    }

    fn variable(&mut self, kind: char) -> String {
        format!("{kind}{}", self.random.random_range(0..if kind == 'n' { 3 } else { 2 }))
    }

    fn expand(&mut self, pattern: &str, depth: u32) -> String {
        let fixed = "ntlgmr".chars().map(|kind| self.variable(kind)).collect::<Vec<_>>();
        let (mut text, mut chars) = (String::new(), pattern.chars());
        while let Some(next) = chars.next() {
            text += &match (next, chars.clone().next()) {
                ('$', Some('S')) => self.block(depth - 1, 3),
                ('$', Some(kind)) => self.expression(kind, depth),
                ('#', Some(kind)) if kind.is_lowercase() => self.variable(kind),
                ('#', Some(kind)) => fixed
                    .iter()
                    .find(|name| name.starts_with(kind.to_ascii_lowercase()))
                    .unwrap()
                    .clone(),
                _ => {
                    text.push(next);
                    continue;
                }
            };
            chars.next();
        }
        text
    }

    fn expression(&mut self, kind: char, depth: u32) -> String {
        if self.random.random_bool(0.002) {
            return self
                .choose(&["(same nil)", "(same \"wrong kind\")", "(same [[1]])", "(same 0.5)"])
                .to_owned();
        }
        let (leaves, branches): (&[&str], &[&str]) = match kind {
            'N' if self.in_script && self.random.random_bool(0.2) => (&["#n"], SCRIPT_NUMBERS),
            'N' => (
                &[
                    "#n",
                    "#n",
                    "#n",
                    "0",
                    "1",
                    "2",
                    "0.5",
                    "4503599627370495",
                    "9007199254740991",
                    "9007199254740993",
                    "(0 - 3)",
                ],
                NUMBERS,
            ),
            'T' => (&["#t", "$K"], TEXTS),
            'B' => (&["(#n < #n)", "(#n == 1)", "true"], BOOLS),
            'L' => (&["#l"], LISTS),
            'G' => (&["#g"], GRIDS),
            'M' => (&["#m"], MAPS),
            'R' => (&["#r"], RECORDS),
            _ => return self.choose(&["\"k\"", "\"x\"", "\"a longer key\""]).to_owned(),
        };
        let pattern = if depth == 0 || self.random.random_bool(0.3) {
            self.choose(leaves)
        } else {
            self.choose(branches)
        };
        self.expand(pattern, depth.saturating_sub(1))
    }
}
