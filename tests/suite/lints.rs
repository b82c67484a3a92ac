//! Mistakes that would give a wrong answer in silence, each beside near misses that need no warning.

use crate::support::Folder;

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("q.csv", "name,qty\nann,2\nbob,N/A\ncy,10\ndi,9\n");
    folder.write("d.json", r#"{"user-id":1,"items":[1]}"#);
    folder
}

/// Each of `wrong` says `wanted` on stderr, and each of `right` says nothing.
#[track_caller]
fn assert_told(command: &str, wanted: &str, wrong: &[&str], right: &[&str]) {
    let folder = folder();
    let told = |program| folder.ilo(&[command, "--text", "--no-hints", program]).err;
    for program in wrong {
        let err = told(program);
        assert_eq!(err.matches(wanted).count(), 1, "{program}: {err}");
    }
    for program in right {
        assert_eq!(told(program), "", "{program}");
    }
}

#[test]
fn a_text_column_used_as_numbers_names_the_cell() {
    let wrong = [
        r#"map{_.qty*2}rows "q.csv""#,
        r#"count{_["qty"]==2}rows "q.csv""#,
        r#"max{_.qty}rows "q.csv""#,
        r#"f={r>r.qty};max f rows "q.csv""#,
        r#"sort{[_.qty,_.name]}rows "q.csv""#,
        r#"qs=map{_.qty}rows "q.csv";max qs"#,
        r#"@r rows "q.csv"{q=r.qty;print q*2}"#,
    ];
    let right = [
        r#"sort{_.name}rows "q.csv""#,
        r#"count{_.qty=="2"}rows "q.csv""#,
        r#"max{num _.qty??0}rows "q.csv""#,
        r#"map{(num _.qty??0)*2}rows "q.csv""#,
    ];
    assert_told("run", r#""qty" is text because line 3 has "N/A""#, &wrong, &right);
}

#[test]
fn a_list_after_a_space_is_not_taken_for_all() {
    let folder = folder();
    folder.write("p.ilo", "len args").write("job", "len args");
    let refused: [&[&str]; 5] = [
        &["--allow-read", "q.csv", "p.ilo"],
        &["p.ilo", "--allow-read", "q.csv"],
        &["p.ilo", "--allow-write", "out.txt"],
        &["--allow-net", "localhost", "p.ilo"],
        &["p.ilo", "--allow-env", "LANG"],
    ];
    for words in refused {
        let at = words.iter().position(|word| word.starts_with("--")).unwrap();
        let ran = folder.ilo(words);
        assert!(ran.out.is_empty() && ran.err.contains(&words[at..at + 2].join("=")), "{ran:?}");
    }
    for program in ["p.ilo", "job", "len args"] {
        assert_eq!(folder.prints(&["--allow-read", program, "q.csv"]), "1");
    }
    assert_eq!(folder.prints(&["p.ilo", "--allow-read", "2.5"]), "1");
    assert_eq!(folder.prints(&["p.ilo", "q.csv", "--allow-read"]), "1");
}

#[test]
fn writes_that_nothing_reads() {
    let wrong = [
        r#"filter{r>r.city="York"}[{city:"York"}]"#,
        "filter{x>x=1}[1]",
        "filter{_=1}[1]",
        "p={_=1};filter p [1]",
        "rs=[{a:1}];@r rs{r.a=5};rs",
        "rs=[{a:1}];@r rs{r.a>0{r.a+=1}};rs",
        "f={xs>xs+=1};f [1]",
        "found=false;f={x>found=true};f 1;found",
    ];
    let right = [
        "@r [{a:1}]{r.a=5;print r}",
        "map{r>r.a=5;r}[{a:1}]",
        "f={k>t=0;wh k>0{t+=k;k-=1};t};f 3",
        "t=0;f={t+=_};f 1;t",
        "t=0;f={x>t=x;t};f 1",
        "f={x>g={x};x+=1;g()};f 1",
    ];
    assert_told("run", "ILO-W102", &wrong, &right);
}

#[test]
fn results_that_never_vary() {
    let wrong = [
        r#"s="c";s=="a"|"b"{1}"#,
        "k=2;k&1{1}",
        "k=2;k&1==0{1}",
        "k=2;(k&1)==0",
        "filter{_==1|2}[3]",
        "x=3;!x==4",
        "m=freq[1];@k m{print m[k]}",
        "m={};m[1]+=1;@k m{print m[k]}",
    ];
    let right = [r#"s="";s|"none""#, "x=3;!(x==4)", "p=[1,0];@i p{print p[i]}"];
    assert_told("run", "ILO-W103", &wrong, &right);
}

#[test]
fn dashes_that_touch_an_operand() {
    let wrong = ["k=3\nk--\nk", "x=3\nx--1", "x=[3]\nx[0]--", "k=3;wh k>0{k--}"];
    let right = ["k=3 --1\nk", "k=3-- three\nk", "f x:n>n;x-- same\nf 1", "\"a--b\""];
    assert_told("run", "ILO-W104", &wrong, &right);
}

#[test]
fn fixes_keep_the_meaning() {
    let fixed = |program: &str| {
        let folder = Folder::new();
        folder.write("p.ilo", program).ilo(&["check", "--fix", "p.ilo"]);
        folder.read("p.ilo").unwrap()
    };
    for body in ["!a && z", "!a || z", "!a and z", "!a AND z", "!a OR z"] {
        let program = format!("f a:b z:b>b;{body}");
        assert_eq!(fixed(&program), program);
    }
    assert_eq!(fixed("f a:b z:b>b;!(a && z)"), "f a:b z:b>b;!(a & z)");
    assert_eq!(fixed("k=3\nk--\nk"), "k=3\nk-=1\nk");
    assert_eq!(fixed("filter{x>x=1}[1]"), "filter{x>x==1}[1]");
}

#[test]
fn rows_keeps_long_json_integers() {
    let folder = Folder::new();
    let line = r#"[1234567890123456789,-9007199254740993,9007199254740992,1e30,"\\","\" 12345678901234567890123",12345678901234567890123]"#;
    let wanted = r#"["1234567890123456789","-9007199254740993",9007199254740992,1e+30,"\\","\" 12345678901234567890123","12345678901234567890123"]"#;
    folder.write("a.jsonl", line).write("a.json", line);
    assert_eq!(folder.prints(&[r#"jdmp(rows("a.jsonl")[0])"#]), wanted);
    assert_eq!(folder.prints(&[r#"jdmp rows "a.json""#]), wanted);
}

#[test]
fn literals_that_are_read_in_another_way() {
    let wrong = [
        r#"rgx "\bcat" "cat""#,
        r#"w="cat";rgxsub "\b{w}\b" "" "cat""#,
        r#"dtfmt 0 "YYYY-MM-DD""#,
        r#"map{dtparse _ "%d/%m/%Y"}["05/03/24","06/03/24"]"#,
        r#"print "{"a":1}""#,
        r#""hello {world}""#,
    ];
    let right =
        [r#"rgx '\bcat' "cat""#, r#"dtparse "0024" "%Y""#, r#""{"a":<3}""#, r#"world=1;"{world}""#];
    assert_told("run", "ILO-W105", &wrong, &right);
}

#[test]
fn check_doubts_slots_and_results_in_functions() {
    let folder = Folder::new();
    let programs = [
        (r#"f r:_>t;"{r.a}""#, Some("W105")),
        (r#"f x:n>t;"{x} {x:.2f}""#, Some("W105")),
        (r#"f x:n>t;"{x+1}""#, Some("W105")),
        (r#"f x:n>t;"{y.a} {x}""#, None),
        ("f s:t>_;(num s)??0", Some("W106")),
        ("f s:t>b;=(num s) 1", Some("W106")),
        ("f s:t>b;=1 (num s)", Some("W106")),
        ("f s:t>b;=(num s) ~1", None),
    ];
    for (program, code) in programs {
        let err = folder.ilo(&["check", program]).err;
        assert!(code.map_or(err.is_empty(), |code| err.contains(code)), "{program}: {err}");
    }
}

#[test]
fn a_title_may_hold_a_comma_and_a_malformed_file_gets_no_default() {
    let folder = Folder::new();
    folder.write("t.csv", "Report, March\nname,qty,price\nann,2,3\n");
    assert_eq!(folder.prints(&[r#"sum{_.price}rows "t.csv""#]), "3");
    let err = folder.write("t.csv", "name, qty\nann,2,x\nbob,4,y\n").ilo(&[r#"rows "t.csv""#]).err;
    assert!(err.contains("line 2") && !err.contains("??"), "{err}");
    assert!(folder.ilo(&[r#"rows "absent.csv""#]).err.contains("??"));
}

#[test]
fn test_counts_runs_without_an_expectation() {
    let folder = Folder::new();
    folder.write("p.ilo", "f>n;1\n-- run: f\n-- run: f\n-- out: 1\n-- run: f");
    assert!(folder.prints(&["test", "p.ilo"]).contains("1 passed, 0 failed, 2 skipped"));
}

#[test]
fn refusals_say_what_to_write() {
    let advice = [
        ("sort{a b>b-a}[1,2]", "`rsort`"),
        (r#"sort{a b>b.qty-a.qty}rows "q.csv""#, "`rsort`"),
        (r#"d=read "d.json";d.items.length"#, "`len xs`"),
        (r#"d=read "d.json";d.user-id"#, r#"["user-id"]"#),
        (r#"d=read "d.json";id=1;d.user-id"#, r#"["user-id"]"#),
    ];
    for (program, wanted) in advice {
        assert_told("run", wanted, &[program], &[]);
    }
    assert!(folder().prints(&["help", "csv"]).contains("load path"));
    assert!(folder().prints(&["help", "dates"]).contains("dtfmt epoch fmt"));
}
