//! Errors as users see them. After a change of wording, `INSTA_UPDATE=always cargo test diagnostics`
//! rewrites the snapshots.

use insta::assert_snapshot;

use crate::support::Folder;

/// Each program with what it prints on stderr.
fn shown(flags: &[&str], programs: &[&str]) -> String {
    let show = |program: &&str| {
        let ran = Folder::new().write("p.ilo", program).ilo(&[&["p.ilo"], flags].concat());
        assert!(!ran.err.is_empty(), "{program} has no error");
        format!("$ {}\n{}\n", program.replace('\n', "\n  "), ran.err)
    };
    programs.iter().map(show).collect()
}

#[test]
fn syntax() {
    assert_snapshot!(shown(
        &["--text"],
        &[
            "x=(1+2\ny=3\nprint y",
            "@x [1]{\n  x>0{\n    print x\n}",
            "print \"abc\nprint \"d\"",
            "main>n;xs=[1 2];*xs[1] 2",
            "dbl x:n;*x 2\nmain>n;+dbl 1 dbl 2",
            "main>n\nx=1\n+x 1",
            "fs=[{_+1}];fs[0](5)",
            "x=1;?x{1:2,_:3}",
            "print \"a\" \"b\"",
            "naïve=1",
        ]
    ));
}

#[test]
fn names_and_types() {
    assert_snapshot!(shown(
        &["--text"],
        &[
            "total=1;totl+totl",
            "lenn [1]",
            "type point{x:n;y:n}\nf p:pont>n;1",
            "type user{name:t}\nf u:user>t;u.nmae",
            "type point{x:n;y:n}\npoint(1,2)",
            "main>n;>1 0{y=1};y",
            "k=1\nf x:n>n;+x k\nf 1",
            "area w:n h:n>n;*w h\narea 1",
            "main>n;x=1",
            "main>n;+num \"1\" 1",
            "x=5;0<x<9",
            "k=2;range 0 k+1",
            "xs=[2,1];sort xs;xs",
        ]
    ));
}

#[test]
fn habits_of_other_languages() {
    assert_snapshot!(shown(
        &["--text"],
        &[
            "x=1\nif x > 0:\n    print(1)\nelse:\n    print(2)",
            "def add(a, b):\n    return a + b",
            "sorted([2,1])",
            "s=\"a\";s.startswith(\"a\")",
            "console.log(1)",
            "f = x => x + 1",
            "1>0 ? 1 : 2",
            "main>R n t;Ok(1)",
            "f xs:List>n;1",
        ]
    ));
}

const FAULTS: &[&str] = &[
    "inner x:n>n;/1 x\nouter x:n>n;+1 inner x\nmain>n;+1 outer 0",
    "down k:n>n;=k 0 (at [] 1);+1 down -k 1\nmain>n;+1 down 5000",
    "ping k:n>n;=k 0 (/1 k);+1 pong -k 1\npong k:n>n;+1 ping k\nmain>n;+1 ping 500",
    "r={name:\"ann\"};r.nmae",
    "m={a:range 0 999};m.a-1",
    "num \"ten\"",
];

#[test]
fn faults_show_the_place_the_value_and_the_calls() {
    let on_the_tree = shown(&["--text", "--run-tree"], FAULTS);
    assert_snapshot!(on_the_tree);
    assert_eq!(shown(&["--text", "--run-vm"], FAULTS), on_the_tree);
}

#[test]
fn json_and_colour() {
    let program = ["s=\"é\"\ns==\"é\" && true"];
    assert_snapshot!(
        shown(&["--json"], &program) + &shown(&["--ansi"], &program).replace('\x1b', "␛")
    );
}

#[test]
fn fixes_give_the_program_that_was_meant() {
    let programs = [
        ("let mut x = 5;x", "5"),
        ("x=1 # one\nx", "1"),
        ("x=3;if x>5 {1} else if x>2 {2} else {3}", "2"),
        ("s=0;for x in [1,2] {s+=x};s", "3"),
        ("k=0;while k<9 {k+=1;k===2{break}};k", "2"),
        ("x=None;f\"{x}\"", "nil"),
        ("1_000<>1 || false", "true"),
        ("add(a:int, b:int)->int;return +a b\nadd 1 2", "3"),
        ("main()>n;rowCount=2;row_count", "2"),
        ("main>L n;xs=[];+=xs 1;xs", "[1]"),
    ];
    for (program, wanted) in programs {
        let folder = Folder::new();
        folder.write("p.ilo", program).ilo(&["check", "--fix", "p.ilo"]);
        let ran = folder.ilo(&["p.ilo"]);
        assert_eq!(ran.out.trim_end(), wanted, "{:?}: {}", folder.read("p.ilo"), ran.err);
    }
}
