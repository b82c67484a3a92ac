//! Sources that are very long or very deep. At these sizes, work that grew with the square would not
//! end within the suite's patience.

use crate::support::Folder;

const COUNT: usize = 30_000;

/// `pattern`, `COUNT` times over, with `#` counting up.
fn many(pattern: &str) -> String {
    (0..COUNT).map(|number| pattern.replace('#', &number.to_string())).collect()
}

#[test]
fn long_sources_are_checked() {
    let sources = [
        many("x#=#+1\n"),
        many("f# x:n>n;+x #;"),
        format!("main>n;{}1", many("x#=+1 #;")),
        format!("a=1;[{}]", many("a,")),
        format!("main x:n>n;?x{{{}_:0}}", many("#:#;")),
        format!("type wide{{{}}}\nmain r:wide>n;{}1", many("a#:n;"), many("r.a#;")),
        many("f#={r>r.a+#};print f#({a:#})\n"),
        format!("r={{a:1}}\n{}", many("r.a#=r.a\n")),
        format!("t=0;f0={{t+=_}}\n{}", many("t+=f0 #\n")),
        format!("main x:n>n;{}0", many("defer prnt 1;=x # 2;")),
    ];
    for source in sources {
        let ran = Folder::new().write("long.ilo", &source).ilo(&["check", "long.ilo"]);
        assert_eq!((ran.status, ran.err.as_str()), (Some(0), ""), "{source:.40}");
    }
}

#[test]
fn sources_past_the_nesting_limit_get_one_error() {
    let sources = [
        format!("1{}", many("+1")),
        format!("a=1;a{}", many("-a")),
        format!("main>n;{}1", many("- ")),
        format!("main>n;{}1 2", many("max ")),
        format!("{}1{}", many("("), many(")")),
        format!("{}{}", many("{"), many("}")),
        format!("a={{}};a{}", many(".b")),
        format!("a=1;{}", many("a{1}")),
        format!("f x:{}n>n;1", many("L")),
        format!("type wide{{a{}:n}}", many("-b")),
        many("["),
        many("\"{"),
    ];
    for source in sources {
        let ran = Folder::new().write("deep.ilo", &source).ilo(&["deep.ilo"]);
        let is_refused = ran.status == Some(2) && ran.err.contains("ILO-P103");
        assert!(is_refused && ran.err.lines().count() == 1, "{source:.40}: {:.300}", ran.err);
    }
}

#[test]
fn nesting_within_the_limit_runs() {
    let source = format!("{}1{}", "-(".repeat(4000), ")".repeat(4000));
    for engine in ["--run-vm", "--run-tree"] {
        assert_eq!(Folder::new().write("deep.ilo", &source).ilo(&["deep.ilo", engine]).out, "1\n");
    }
}
