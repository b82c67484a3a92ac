//! The wrong and the right example of every code do what `ilo explain` says.

use ilo::internals::diagnostic::{Code, Example};

use crate::support::Folder;

#[test]
fn each_wrong_example_gets_its_code_alone_and_each_right_one_runs_clean() {
    let mut failures = Vec::new();
    for &code in Code::ALL {
        let Example { wrong, right, command } = code.example();
        let run = |program: &str| {
            let command = command.replace("FILE", "example.ilo");
            let args: Vec<&str> = command.split(' ').skip(1).collect();
            Folder::new().write("example.ilo", program).ilo(&args)
        };
        let wrong = wrong.map(run).filter(|ran| {
            !ran.err.contains(code.name()) || ran.err.matches("\"code\":").count() > 1
        });
        let right = Some(run(right)).filter(|ran| ran.status != Some(0) || !ran.err.is_empty());
        failures.extend(wrong.into_iter().chain(right).map(|ran| format!("{code:?}: {ran:?}")));
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn explain_shows_both_examples() {
    let page = Folder::new().ilo(&["explain", "T004"]).out;
    assert!(
        page.ends_with("Wrong:\n\n    total=3;totl\n\nRight:\n\n    total=3;total\n"),
        "{page}"
    );
}
