//! For each code, a program that gets it and one that does not. The tests run them all.

use super::Code;

pub struct Example {
    /// `None` if no program is sure to get the code.
    pub wrong: Option<&'static str>,
    pub right: &'static str,
    /// The command that both are given to, with `FILE` for the program.
    pub command: &'static str,
}

impl Example {
    pub const USUAL_COMMAND: &str = "ilo FILE";

    fn under(self, command: &'static str) -> Example {
        Example { command, ..self }
    }

    /// For a warning that only `check` gives.
    fn checked(self) -> Example {
        self.under("ilo check FILE")
    }
}

fn pair(wrong: &'static str, right: &'static str) -> Example {
    Example { wrong: Some(wrong), ..allowed(right) }
}

fn allowed(right: &'static str) -> Example {
    Example { wrong: None, right, command: Example::USUAL_COMMAND }
}

impl Code {
    #[rustfmt::skip]
    pub fn example(self) -> Example {
        use Code::*;
        match self {
            L001 => pair("1+2 # three", "1+2 -- three"),
            L002 => pair("main>n;row_count=3;row_count", "main>n;row-count=3;row-count"),
            L003 => pair("rowCount=3;rowCount", "rows=3;rows"),
            P001 => pair("let x=1;x", "x=1;x"),
            P002 => allowed("main>n;1;"),
            P003 => pair("x=1;x>0&&x<2", "x=1;x>0&x<2"),
            P004 => pair("sum[1,2", "sum[1,2]"),
            P005 => pair("@[1,2]{print 1}", "@x [1,2]{print x}"),
            P006 => pair("r={a:1};r.", "r={a:1};r.a"),
            P007 => pair("ones-of k:n>[n];[k]\nones-of 1", "ones-of k:n>L n;[k]\nones-of 1"),
            P008 => pair("main>L", "main>L n;[1]"),
            P009 => pair("x=;x", "x=1;x"),
            P010 => pair("main>n;+1", "main>n;+1 2"),
            P011 => pair("main>n;len=3;len", "main>n;size=3;size"),
            P012 => pair("main>n;x=1;?x{", "main>n;x=1;?x{1:2;_:0}"),
            P013 => pair("tool ping\"Ping\" >R t t timeout:\"5\"\nmain>n;1", "tool ping\"Ping\" >R t t timeout:5\nmain>n;1"),
            P014 => pair("main>n;1\ntool ping\"Ping\" >R t t retry:", "main>n;1\ntool ping\"Ping\" >R t t retry:2"),
            P015 => pair("tool ping host:t>R t t\nmain>n;1", "tool ping\"Ping a host\" host:t>R t t\nmain>n;1"),
            P016 => pair("main>n;x=1;>x 0 x 2;0", "main>n;x=1;>x 0 *x 2;0"),
            P017 => pair("use \"nowhere.ilo\"\nmain>n;dbl 2", "dbl x:n>n;*x 2\nmain>n;dbl 2"),
            P018 => pair("main>L t;spl fmt \"{},b\" 1 \",\"", "main>L t;spl (fmt \"{},b\" 1) \",\""),
            P019 => pair("main>n;pow(base:2, power:3)", "main>n;pow(base:2, exp:3)"),
            P020 => pair("dbl x:n;*x 2\ndbl 1", "dbl x:n>n;*x 2\ndbl 1"),
            P021 => pair("main>n;a=2;- -*a a *a 3", "main>n;a=2;- 0 +*a a *a 3"),
            P022 => pair("same<a:ordered> x:a>a;x\nsame 1", "same<a:comparable> x:a>a;x\nsame 1"),
            P024 => pair("type box<a>{item:a}\nbox item:1", "type box{item:_}\nbox item:1"),
            P030 => pair("#entry\n  = tool (call trim \"a\") {}", "#entry\n  = 1"),
            P101 => pair("main>L t;[\"pi\" fmt2 3.14 1]", "main>L t;[\"pi\" (fmt2 3.14 1)]"),
            P102 => pair("main>n;1\nprint 2", "main>n;1\nprint 2\nmain()"),
            P103 => pair("[[[[[1]]]]]", "x=[[1]];y=[[x]];[y]").under("ilo --max-ast-depth 4 FILE"),
            T001 => pair("type pt{x:n}\ntype pt{y:n}\npt x:1", "type pt{x:n;y:n}\npt x:1 y:2"),
            T002 => pair("one>n;1\none>n;2\nmain>n;one", "one>n;1\ntwo>n;2\nmain>n;one"),
            T003 => pair("main>int;1", "main>n;1"),
            T004 => pair("total=3;totl", "total=3;total"),
            T005 => pair("uper \"a\"", "upper \"a\""),
            T006 => pair("pow 2", "pow 2 3"),
            T007 => pair("dbl x:n>n;*x 2\ndbl \"4\"", "dbl x:n>n;*x 2\ndbl num \"4\""),
            T008 => pair("main>t;42", "main>t;str 42"),
            T009 => pair("\"n=\"+1", "\"n=\"+str 1"),
            T010 => pair("\"10\">9", "num \"10\">9"),
            T011 => pair("main>n;k=1;k=+=k 1;k", "main>n;k=1;k=+k 1;k"),
            T012 => pair("ok=true;-ok", "ok=true;!ok"),
            T013 => pair("sqrt \"9\"", "sqrt num \"9\""),
            T014 => pair("@i 3{print i}", "@i 0..3{print i}"),
            T015 => pair("type pt{x:n;y:n}\npt x:1", "type pt{x:n;y:n}\npt x:1 y:2"),
            T016 => pair("type pt{x:n;y:n}\npt x:1 z:2", "type pt{x:n;y:n}\npt x:1 y:2"),
            T017 => pair("type pt{x:n}\npt x:\"1\"", "type pt{x:n}\npt x:1"),
            T018 => pair("xs=[1,2];xs.length", "xs=[1,2];len xs"),
            T019 => pair("type pt{x:n}\nmain>n;p=pt x:1;p.y", "type pt{x:n}\nmain>n;p=pt x:1;p.x"),
            T020 => pair("main>_;p=1;p with x:2", "main>_;p={x:1};p with x:2"),
            T021 => pair("type pt{x:n}\nmain>pt;p=pt x:1;p with y:2", "type pt{x:n}\nmain>pt;p=pt x:1;p with x:2"),
            T022 => pair("type pt{x:n}\nmain>pt;p=pt x:1;p with x:\"2\"", "type pt{x:n}\nmain>pt;p=pt x:1;p with x:2"),
            T023 => pair("k=123;k[0]", "k=123;str(k)[0]"),
            T024 => pair("main>n;?num \"1\"{~v:v}", "main>n;?num \"1\"{~v:v;^e:0}"),
            T025 => pair("main>n;len! \"abc\"", "main>n;len \"abc\""),
            T026 => pair("main>n;num! \"1\"", "main>R n t;~num! \"1\""),
            T027 => pair("dbl x:n>n;*x 2\nmain>n;>2 1 dbl;0", "dbl x:n>n;*x 2\nmain>n;>2 1 dbl 2;0"),
            T028 => pair("x=1;x>0{brk}", "@x [1,2]{x>0{brk}}"),
            T029 => pair("main>n;ret 1;2", "main>n;1"),
            T030 => pair("alias tree L tree\nmain>n;1", "type tree{kids:L tree}\nmain>n;1"),
            T031 => pair("alias n t\nmain>n;1", "alias name t\nmain>n;1"),
            T032 => pair("main>n;fmt \"k={}\" 1;0", "main>n;prnt fmt \"k={}\" 1;0"),
            T033 => pair("main>L n;xs=[];+=xs 1;xs", "main>L n;xs=[];xs=+=xs 1;xs"),
            T034 => pair("main>R n t;r=num \"1\";~r!", "main>R n t;r=num! \"1\";~r"),
            T035 => pair("main>n;?idxof \"ab\" \"b\"{~v:v;^e:0}", "main>n;idxof \"ab\" \"b\"??0"),
            T036 => allowed("main>n;a=1;b=2;c=3;+a +b c"),
            T039 => allowed("one>n;1\nmain>n;+one 1"),
            T040 => pair("main>n;default-on-err 1 0", "main>n;default-on-err (num \"1\") 0"),
            T042 => pair("main>_;default-on-err (num \"1\") \"0\"", "main>_;default-on-err (num \"1\") 0"),
            T043 => pair("down k:n>n;>k 0{down -k 1;0};k", "down k:n>n;>k 0{ret down -k 1};k").checked(),
            T044 => pair("main>_;w=world-no-net;get \"http://localhost\"", "main>b;w=world-no-net;w.net"),
            T045 => pair("first<a> x:a y:a>a;x\nfirst 1 \"b\"", "first<a> x:a y:a>a;x\nfirst 1 2"),
            T046 => pair("main>_;r={w:1};r with h:2", "main>_;r={w:1 h:0};r with h:2"),
            T047 => pair("type pay=cash(n)|free\nmain>_;[cash 1 free]", "type pay=cash(n)|free\nmain>_;[cash(1) free]"),
            T048 => pair("main>_;@i 0..3{i=*i 2;prnt i}", "main>_;@i 0..3{j=*i 2;prnt j}").checked(),
            T050 => pair("fn one\n\t-> number\n\t1\nfn main\n\t-> number\n\tone", "fn one\n\t-> number\n\t1\nfn main\n\t@ one from self\n\t-> number\n\tone"),
            V001 => pair("@i 3..0 by -1{print i}", "@i rev range 1 4{print i}"),
            W001 => allowed("main>n;@x [1 2]{>x 1 x};0"),
            W002 => pair("main>R n t;@x (jpar! \"[1]\"){prnt x};~0", "main>R n t;@x (jpar-list! \"[1]\"){prnt x};~0").checked(),
            W003 => pair("main>n;ok=true;?h ok 1 0", "main>n;ok=true;?ok 1 0").checked(),
            W101 => pair("write \"q.csv\" \"n\\n9\\nN/A\\n10\";max map{_.n}rows \"q.csv\"", "write \"q.csv\" \"n\\n9\\nN/A\\n10\";max filter{_!=nil}map{_.n}load \"q.csv\""),
            W102 => pair("rs=[{a:1}];@r rs{r.a=5};rs", "rs=[{a:1}];map{r>r.a=5;r}rs"),
            W103 => pair("s=\"c\";s==\"a\"|\"b\"{1}{2}", "s=\"c\";s==\"a\"|s==\"b\"{1}{2}"),
            W104 => pair("k=3\nk--\nk", "k=3\nk-=1\nk"),
            W105 => pair("rgx \"\\bcat\" \"a cat\"", "rgx '\\bcat' \"a cat\""),
            W106 => pair("main>_;(num \"x\")??0", "main>n;default-on-err (num \"x\") 0").checked(),
            W107 => pair("r={name:1};r.nmae", "r={name:1};r.name").checked(),
            W108 | W109 => allowed("1"),
            W110 => pair("tool send\"\" >R _ t\nsend()", "tool seek\"\" >R _ t\nseek()").under("ilo check --allow-tools=seek FILE"),
            W111 => pair("write \"t.csv\" \"k,n\\na,1\\nb,2\\nTotal,3\";sum{_.n}rows \"t.csv\"", "write \"t.csv\" \"k,n\\na,1\\nb,2\";sum{_.n}rows \"t.csv\""),
            W112 => pair("write \"t.csv\"[{a:\"=1+1\"}]", "save \"t.csv\"[{a:\"=1+1\"}]"),
            W113 => pair("write \"t.jsonl\"[jdmp {a:1}]", "write \"t.jsonl\"[{a:1}]"),
            R029 => pair("exit 3", "exit 0").under("ilo --json FILE"),
            W120 => pair("c=chan 1;async{print recv c};0", "c=chan 1;async{print recv c};send c 1;0"),
            W121 => pair("ts=[];@i 0..3{k=i*2;ts+=async{k}};await ts", "ts=[];@i 0..3{ts+=async{k=i*2;k}};await ts"),
            W122 => pair("k=0;par-map{k+=_}[1,2];k", "sum map{_.!}par-map{_}[1,2]"),
            R001 => pair("k=0;k>0{last=k};last", "k=0;last=nil;k>0{last=k};last"),
            R002 => pair("dbl x:n>n;*x 2\nmain>_;map \"dlb\" [1]", "dbl x:n>n;*x 2\nmain>_;map dbl [1]"),
            R003 => pair("xs=[];sum xs/len xs", "xs=[];xs{sum xs/len xs}{0}"),
            R004 => pair("m={};m[\"a\"]+1", "m={};(m[\"a\"]??0)+1"),
            R005 => pair("r=jpar '{\"a\":1}';r.age", "r=jpar '{\"a\":1}';r.age??0"),
            R006 => pair("xs=[1,2];xs[2]", "xs=[1,2];xs[-1]"),
            R007 => pair("m={};@x m[\"a\"]{print x}", "m={};@x m[\"a\"]??[]{print x}"),
            R008 => pair("r=jpar \"1\";r with a:2", "r=jpar '{\"a\":1}';r with a:2"),
            R009 => pair("xs=[];max xs", "xs=[];max xs??0"),
            R010 => allowed("x=1;x"),
            R011 => allowed("len \"abc\""),
            R012 => pair("type pt{x:n}", "type pt{x:n}\npt x:1"),
            R013 | R015 | R099 => allowed("print \"done\""),
            R014 => pair("num \"ten\"", "num \"ten\"??0"),
            R016 => pair("k=0;wh k<9{k+1}", "k=0;wh k<9{k+=1}").under("ilo --max-runtime 1 FILE"),
            R017 => pair("@i 0..999{print i}", "sum range 0 999").under("ilo --max-output-bytes 100 FILE"),
            R018 => pair("fac={k>k*fac(k-1)};fac 5", "fac={k>k<2{1}{k*fac(k-1)}};fac 5"),
            R019 => pair("len(\"x\"*1e8)", "len(\"x\"*1e3)").under("ilo --max-memory 32M FILE"),
            R020 => pair("main>n;todo \"add them\"", "main>n;+1 2"),
            R021 => pair("k=-1;k<0{panic \"negative\"}", "k=1;k<0{panic \"negative\"}"),
            R022 => pair("env \"HOME\"", "env \"LANG\"??\"C\"").under("ilo --sandbox --allow-env=LANG FILE"),
            R026 => pair("main>n;num!! \"ten\"", "main>n;default-on-err (num \"ten\") 0"),
            R027 => pair("k=-1;assert k>0", "k=1;assert k>0"),
            R028 => pair("store-get \"k\"", "1").under("ilo --store FILE FILE"),
            E001 => pair("main>R n t ^full;^\"closed\"", "main>R n t ^full|closed;^\"closed\"").checked(),
            E801 => pair("one>n;1\ntwo>n;2", "one>n;1\nmain>n;one").under("ilo build FILE"),
            E802 => allowed("a=1;b=2;f={a+b+_};f 3"),
            E803 => pair("sha256 \"a\"", "upper \"a\"").under("ilo FILE --emit python"),
            E804 => pair("# uuid=a version=1\nprint(1)", "print 1").under("ilo graph FILE"),
        }
    }
}
