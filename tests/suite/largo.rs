//! Largo: its cases on every engine, its limits, and the tools that do not apply to it.

use crate::conformance::cases;
use crate::support::Folder;

/// The cases, with these words after each program's name.
fn pass_with(words: &[&str]) {
    let failures = cases("largo").into_iter().filter_map(|mut case| {
        case.argv.as_mut().unwrap().extend(words.iter().map(|word| (*word).to_owned()));
        case.failure(None)
    });
    let failures: Vec<String> = failures.collect();
    assert!(failures.is_empty(), "{} failed:\n{}", failures.len(), failures.join("\n"));
}

#[test]
fn the_cases_pass_by_default() {
    pass_with(&[]);
}

#[test]
fn the_cases_pass_on_the_vm() {
    pass_with(&["--run-vm"]);
}

#[test]
fn the_cases_pass_as_machine_code() {
    pass_with(&["--jit"]);
}

#[test]
fn the_cases_pass_on_a_journal() {
    pass_with(&["--durable", "job.db"]);
}

/// The source of each case's program.
pub fn programs() -> impl Iterator<Item = String> {
    cases("largo").into_iter().map(|case| case.folder().read("prog.largo").unwrap())
}

#[test]
fn the_tree_engine_leaves_it_to_the_vm() {
    let folder = Folder::new();
    folder.write("prog.largo", "spawn print(2)\nprint(1)\n");
    assert_eq!(folder.prints(&["prog.largo", "--run-tree"]), "1\n2");
}

#[test]
fn ailang_that_mentions_a_uuid_is_not_taken_for_it() {
    let source = "#const Q :text = \"where uuid=7\"\n#entry\n  = Q\n";
    assert_eq!(Folder::new().write("query.ai", source).prints(&["query.ai"]), "where uuid=7");
}

#[test]
fn nesting_runs_up_to_the_limit_and_is_refused_past_it() {
    let around = |open: &str, close: &str, depth| open.repeat(depth) + "1" + &close.repeat(depth);
    let shapes = [
        ("(", ")"),
        ("[", "]"),
        ("<", ">"),
        ("str(", ")"),
        ("- ", ""),
        ("not ", ""),
        ("", "+1"),
        ("", "?"),
        ("1^", ""),
        ("", "<=1"),
        ("y=", ""),
        ("if false then 0 else ", ""),
    ];
    let folder = Folder::new();
    for (open, close) in shapes {
        folder.write("deep.largo", format!("x = {}\nprint(x?)\n", around(open, close, 2_000)));
        assert_eq!(folder.prints(&["deep.largo"]), "True", "{open}{close}");
        folder.write("deep.largo", format!("x = {}\n", around(open, close, 20_000)));
        let ran = folder.ilo(&["deep.largo"]);
        assert!(ran.status == Some(2) && ran.err.contains("ILO-P103"), "{open}{close}: {ran:?}");
    }
    let blocks: String = (0..30).map(|depth| format!("{}if true:\n", " ".repeat(depth))).collect();
    for source in [around("\"{", "}\"", 40), format!("{blocks}{:30}x = 1\n", "")] {
        let ran = folder.write("deep.largo", source).ilo(&["deep.largo", "--max-ast-depth", "20"]);
        assert!(ran.err.contains("ILO-P103"), "{ran:?}");
    }
}

#[test]
fn objects_that_nothing_reaches_are_freed() {
    let source = "
type Ring:
    var next, load
    dyn size = <load>
for i in 0..3000:
    ring = Ring(load='x' * 100000)
    ring.next = [ring, <ring>, #[ring], iter(<ring.size>)]
    resume(ring.next[3])
print('done')
";
    let folder = Folder::new();
    folder.write("prog.largo", source);
    assert_eq!(folder.prints(&["prog.largo", "--max-memory", "48M"]), "done");
    folder.write("prog.largo", "kept = []\nwhile true:\n    append(kept, ['x' * 100000])\n");
    assert!(folder.ilo(&["prog.largo", "--max-memory", "48M"]).err.contains("ILO-R019"));
}

#[test]
fn the_sandbox_holds_for_files_and_modules() {
    let folder = Folder::new();
    folder.write("tools.largo", "# uuid=tools version=1\nprint('loaded')\n");
    for source in ["import tools\n", "read_file('tools.largo')\n"] {
        let ran = folder.write("prog.largo", source).ilo(&["prog.largo", "--sandbox"]);
        assert!(ran.out.is_empty() && ran.err.contains("ILO-R022"), "{ran:?}");
        folder.prints(&["prog.largo", "--allow-read=."]);
    }
}

#[test]
fn it_is_checked_and_other_tools_say_that_they_do_not_apply() {
    let folder = Folder::new();
    folder.write("good.largo", "print( 1 )\n").write("bad.largo", "print(1\n");
    assert_eq!(folder.prints(&["check", "good.largo"]), "");
    assert!(folder.ilo(&["check", "."]).err.contains("bad.largo"));
    folder.write("main.ilo", "use \"good.largo\"\n1");
    let refused: [&[&str]; 9] = [
        &["trace", "good.largo"],
        &["fmt", "good.largo"],
        &["graph", "good.largo"],
        &["check", "--effects", "good.largo"],
        &["good.largo", "--emit", "python"],
        &["good.largo", "--ast"],
        &["good.largo", "--explain"],
        &["good.largo", "--dense"],
        &["main.ilo"],
    ];
    for words in refused {
        let ran = folder.ilo(words);
        assert!(ran.status != Some(0) && ran.out.is_empty(), "{words:?}: {ran:?}");
        assert!(ran.err.contains("does not apply to Largo"), "{words:?}: {ran:?}");
    }
    assert!(folder.ilo(&["fmt", "--write", "good.largo"]).err.contains("left as it is"));
    assert_eq!(folder.read("good.largo").unwrap(), "print( 1 )\n");
}
