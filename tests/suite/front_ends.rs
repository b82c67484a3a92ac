//! Long-form ilo and AILang. The programs under `tests/programs` carry their own tests.

use std::fs;
use std::path::PathBuf;

use serde_json::{Value as Json, json};

use crate::server::{Server, reply};
use crate::support::{Folder, files_in, finish, project};

pub fn programs() -> Vec<PathBuf> {
    let under = |folder, extension| files_in(&project("tests/programs").join(folder), extension);
    [under("long-form", "ilo"), under("ailang", "ai")].concat()
}

/// A folder with every program, and the modules that they use.
fn copies() -> Folder {
    let folder = Folder::new();
    for path in programs() {
        folder.write(path.file_name().unwrap().to_str().unwrap(), fs::read(&path).unwrap());
    }
    folder
        .write("shop/goods.ai", fs::read(project("tests/programs/ailang/shop/goods.ai")).unwrap());
    folder
}

fn passed(folder: &Folder, args: &[&str]) -> u64 {
    let ran = folder.ilo(&[&["test", "--json"], args].concat());
    assert_eq!(ran.status, Some(0), "{args:?}: {}{}", ran.out, ran.err);
    serde_json::from_str::<Json>(&ran.out).unwrap()["passed"].as_u64().unwrap()
}

#[test]
fn every_program_passes_its_tests_on_each_engine() {
    let folder = copies();
    for engine in ["vm", "jit", "tree"] {
        assert!(passed(&folder, &[".", "--engine", engine]) > 45);
    }
}

#[test]
fn the_dense_form_runs_the_same_and_keeps_the_tests() {
    let folder = copies();
    for path in programs() {
        let name = path.file_name().unwrap().to_str().unwrap();
        folder.write("dense.ilo", folder.prints(&["fmt", "--dense", name]));
        assert_eq!(folder.prints(&["fmt", "dense.ilo"]), folder.read("dense.ilo").unwrap());
        let runs = folder.read(name).unwrap().matches("-- run:").count() as u64;
        assert_eq!(passed(&folder, &["dense.ilo"]) + runs, passed(&folder, &[name]), "{name}");
        if runs > 0 {
            let [original, dense] = [name, "dense.ilo"].map(|file| folder.ilo(&[file]));
            assert_eq!(
                (original.status, original.out, original.err),
                (dense.status, dense.out, dense.err)
            );
        }
    }
}

#[test]
fn fmt_never_writes_ilo_over_another_language() {
    let folder = copies();
    let before = ["numbers.ai", "fees.ilo"].map(|name| folder.read(name));
    assert!(folder.ilo(&["fmt", "--write", "."]).err.contains("numbers.ai is left as it is"));
    assert_eq!(["numbers.ai", "fees.ilo"].map(|name| folder.read(name)), before);
}

#[test]
fn functions_run_by_their_own_names() {
    let folder = copies();
    assert_eq!(folder.prints(&["fees.ilo", "2"]), "1.5");
    assert_eq!(folder.prints(&["names.ilo", "sum", "3", "4"]), "7");
    assert_eq!(folder.prints(&["failures.ai", "doubled_head", "3,4"]), "6");
    folder.write("user.ilo", "use \"fees.ilo\"\nuse \"numbers.ai\" [factorial]\nfee factorial 3");
    assert_eq!(folder.prints(&["user.ilo"]), "2.5");
}

#[test]
fn a_failed_test_says_where_and_why() {
    let folder = Folder::new();
    folder.write("a.ilo", "fn one\n\t-> number\n\t? == 1\n\t? == 2\n\t1");
    folder.write("b.ai", "#test sums\n  log \"info\" \"x\"\n  assert == (+ 1 1) 3");
    folder.write("c.ai", "#test lost\n  assert nope");
    let ran = folder.ilo(&["test", "a.ilo", "b.ai", "c.ai"]);
    let lines: Vec<&str> = ran.out.lines().collect();
    assert_eq!(
        (ran.status, lines[0], lines[5]),
        (Some(1), "PASS  a.ilo::one (line 3)", "1 passed, 3 failed")
    );
    assert!(
        lines[1].starts_with("FAIL  a.ilo::one (line 4)") && lines[1].contains("expected 2, got 1")
    );
    assert!(lines[2].starts_with("FAIL  b.ai::sums (line 1)") && lines[2].contains("2 is not 3"));
    assert!(
        lines[3].starts_with("FAIL  c.ai (line 2)") && lines[3].contains("unknown name `nope`")
    );
}

/// Each program has one error: its code, the source that it points at, and words of its message.
fn check_errors(file: &str, cases: &[(String, &str, &str, &str)]) {
    let mut faults = Vec::new();
    for (source, code, place, words) in cases {
        let ran = Folder::new().write(file, source).ilo(&[file]);
        let error: Json = serde_json::from_str(&ran.err).unwrap_or_default();
        let [start, end] =
            ["start", "end"].map(|key| error["labels"][0][key].as_u64().unwrap_or(0) as usize);
        let found = (error["code"].as_str(), source.get(start..end));
        if found != (Some(&format!("ILO-{code}")), Some(place))
            || !error["message"].to_string().contains(words)
        {
            faults.push(format!("{source:.200}\n{found:?} {:.400}", ran.err));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

#[test]
fn long_form_errors_point_into_the_file() {
    let main = |lines: &str| {
        format!("fn sum\n\tn: number -> number\n\tn\nfn main\n\t{}", lines.replace('\n', "\n\t"))
    };
    let body = |lines: &str| main(&format!("-> number\n{lines}"));
    check_errors(
        "a.ilo",
        &[
            (body("sum n: 1"), "T050", "sum", "has no `@` line"),
            (
                main("@ sum from tools\n-> number\nsum n: 1"),
                "T050",
                "sum from tools",
                "is from `self`",
            ),
            (
                main("@ gone from self\n-> number\n1"),
                "T050",
                "gone from self",
                "declares no function",
            ),
            (main("@ gone from tools\n-> number\n1"), "T050", "gone from tools", "no tool"),
            (main("@ f from elsewhere\n-> number\nf"), "P017", "f from elsewhere", "elsewhere.ilo"),
            (
                main("@ sum from self\n-> number\nsum n: \"1\""),
                "T007",
                "\"1\"",
                "`n` of `sum` is `number`, but this is `text`",
            ),
            (
                main("@ sum from self\n-> number\nsum m: 1"),
                "P019",
                "m",
                "`sum` has no parameter `m`",
            ),
            (main("@ sum from self\n-> number\nsum 1"), "T006", "1", "the arguments of `sum`"),
            (body("let a = 1\nlet a = 2\na"), "T002", "a", "bound only once"),
            (body("if true\n\t1"), "T024", "if true", "gives no value"),
            (body("if true\n\t\"a\"\n1"), "T008", "\"a\"", "the return type is `number`"),
            (body("if true\n\t1\nelse\n\t2"), "P001", "else", "no `else`"),
            (body("match ok 1\n\tok v: v"), "T024", "match ok 1", "leaves cases out"),
            (body("match true\n\t> 1 2: 1"), "T024", "match true", "leaves cases out"),
            (body("match 4\n\t> 1 2: 1\n\t_: 2"), "P011", ">", "a literal"),
            (main("@ sum from self\n-> number\nsum\n\tn: 1\n\tm: 2"), "P003", "", "expected `,`"),
            (body("match 1\n\t_: 2\n3"), "T029", "match 1", "can never run"),
            (body("+ 1 2\n3"), "T033", "+ 1 2", "nothing uses"),
            (body("+ 1\n2"), "P009", "", "the end of the line"),
            (body("let a = concat 1 2\n1"), "T009", "concat 1 2", "`text` and `number`"),
            (body("let a = 1\n\ta"), "P003", "a", "not indented like"),
            (body("let my_a = 1\n1"), "L002", "my_a", "hyphens"),
            (body("\"open"), "L001", "\"open", "never closed"),
            (body("/ 1 0"), "R003", "/ 1 0", "division by zero"),
            (body("1") + "\n  2", "P003", "  ", "tabs and spaces"),
            (body("1") + "\ntool t \"d\"\n\t-> text", "T008", "t", "must return a `result`"),
            (body(&"not ".repeat(20_000)), "P103", "not", "nests more than"),
            (main(&format!("-> {}text\n1", "list ".repeat(200))), "P103", "list", "type nests"),
        ],
    );
}

#[test]
fn ailang_errors_point_into_the_file() {
    let entry = |lines: &str| {
        format!(
            "#enum Light\n  On\n  Off\n#fn add_one :i32 x:i32\n  = + x 1\n#entry\n  {}",
            lines.replace('\n', "\n  ")
        )
    };
    check_errors(
        "a.ai",
        &[
            (entry("= 0b[FF 1]"), "P009", "1", "two hex digits"),
            (entry("= 9223372036854775808"), "P009", "9223372036854775808", "64 bits"),
            (entry("= * 4294967296 2147483648"), "R009", "* 4294967296 2147483648", "64 bits"),
            (entry("= flatmap add_one [1]"), "T013", "add_one", "`(i32 -> [any])`"),
            (entry("v0 :[i32] = [1 2\n= v0"), "P003", "", "expected `]`"),
            ("#fn f :bool\n  > 2 1".to_owned(), "T008", ">", "emits an item of a list"),
            ("#fn f :[i32]\n  > 1\n  = [2]".to_owned(), "T008", "=", "no `=` line"),
            ("#fn f :[i32]\n  > true".to_owned(), "T008", "true", "each item must be `i32`"),
            (entry("= call char_at \"a\" 4"), "R009", "call char_at \"a\" 4", ""),
            (entry("v0 :f64 = / 1 2"), "T007", "/ 1 2", "`v0` is `f64`, but this is `i32`"),
            (entry("v0 :i32 = 1\n= * v0 1.5"), "T009", "* v0 1.5", "`i32` and `f64`"),
            (entry("v0 :any = 1\n= / v0 2"), "T009", "/ v0 2", "integers or floats"),
            (entry("= call add_one \"1\""), "T007", "\"1\"", "`x` of `add_one` is `i32`"),
            (entry("= call add_one 1 2"), "T006", "call add_one 1 2", "takes 1 argument"),
            (entry("= call add_on 1"), "T005", "add_on", "unknown function"),
            (entry("= call get (1 2) 0"), "T013", "(1 2)", "takes `[any]`"),
            (entry("= fmt \"{1}\" 1"), "T006", "\"{1}\"", "given 1 value"),
            (entry("v0 :i32 = 1\nv0 :i32 = 2"), "T002", "v0", "bound only once"),
            (entry("v0 = 1"), "P007", "=", "carries its type"),
            (entry("= select true\n1 2"), "P009", "", "the end of the line"),
            (entry("= 1\n= 2"), "T029", "=", "can never run"),
            (entry("== 1 2"), "T033", "== 1 2", "nothing uses"),
            (entry("= match On\n  On => 1"), "T024", "match On", "no arm for `Off`"),
            (entry("= match 2\n  1 => 1"), "R021", "match 2", "no arm matches 2"),
            (entry("= 1") + "\n#test late", "P024", "#test", "must be the last"),
            ("#use nowhere".to_owned(), "P017", "nowhere", "nowhere.ai"),
            ("#fn f :i32\n  = ok 1 ?".to_owned(), "T026", "ok 1 ?", "the return type is `i32`"),
            ("#fn f :i32\n  v0 :i32 = 1".to_owned(), "T008", "f", "no `=` line"),
            ("#err f\n  retry 1 1".to_owned(), "T005", "f", "no `#fn f`"),
            (entry(&format!("= {}", "[".repeat(20_000))), "P103", "[", "nests more than"),
            (entry(&format!("v0 :{}", "?".repeat(200))), "P103", "?", "type nests"),
        ],
    );
}

#[test]
fn a_long_form_module_may_hold_only_types() {
    let folder = Folder::new();
    folder.write("shapes.ilo", "type box\n\twidth: number");
    folder.write("a.ilo", "fn main\n\t@ box from shapes\n\t-> box\n\tbox width: 2");
    assert_eq!(folder.prints(&["a.ilo"]), "box {width: 2}");
}

#[test]
fn private_names_stay_in_their_module() {
    let folder = copies();
    folder
        .write("a.ai", "#use shop/goods {_rounded}")
        .write("b.ai", "#use shop/goods\n#entry\n  = call _rounded 1");
    assert!(folder.ilo(&["a.ai"]).err.contains("is private to"));
    assert!(folder.ilo(&["b.ai"]).err.contains("unknown function `_rounded`"));
}

#[test]
fn ailang_calls_tools() {
    let server = Server::new(|request| reply(200, &[], &request.body));
    let folder = Folder::new();
    folder.write("tools.json", json!({"tools": {"look_up": {"url": server.url("/")}}}).to_string());
    folder.write("a.ai", "#fn look_up :any id:i32\n  = tool \"look_up\" {\"user_id\" id}\n#entry\n  = jget (call look_up 7) \"args\"");
    folder.write("dense.ilo", folder.prints(&["fmt", "a.ai"]));
    for file in ["a.ai", "dense.ilo"] {
        assert_eq!(folder.prints(&[file, "--tools", "tools.json"]), "[7]");
    }
}

#[test]
fn ailang_prompts_a_model() {
    let content = r#"{"city":"Oslo","people":7}"#;
    let server = Server::new(move |_| {
        reply(200, &[], json!({"choices": [{"message": {"content": content}}]}).to_string())
    });
    let folder = Folder::new();
    let lines = [
        "#type Place\n  city :text\n  people :i32\n#entry",
        "v0 :text = prompt \"Describe {0}\" \"Oslo\"",
        "v1 :Place = prompt_json \"Extract: {0}\" v0 {\"hint\" 1}",
        "v2 :![i32] = try prompt_json \"Numbers\"",
        "call print v1.city (/ v1.people 2) (is_err v2)",
    ];
    let mut command = folder.write("a.ai", lines.join("\n  ")).command(&["a.ai"]);
    let ran =
        finish(command.env("OPENAI_BASE_URL", server.url("/v1")).env("OPENAI_MODEL", "m"), "");
    assert_eq!(ran.out, "Oslo 3 true\n", "{}", ran.err);
    let asked = |at: usize| server.requests()[at].body.clone();
    assert!(asked(0).contains("Describe Oslo") && asked(1).contains("hint"));
}
