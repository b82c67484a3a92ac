//! The token benchmark in `bench/tokens`: its ilo programs are right, and as short as the docs say.

use std::fs;

use toml::{Table, Value};

use crate::conformance::Case;
use crate::support::project;

/// Each set, and the tokens that `docs/performance.md` gives for it in ilo and in Python.
const SETS: [(&str, [usize; 2]); 3] =
    [("new-jobs", [2660, 3329]), ("jobs", [2645, 3646]), ("functions", [730, 821])];

/// The answer that is wrong as it was written, and the warning that says why.
const MISTAKE: (&str, &str) = ("n27-clean-contacts", "ILO-W113");

fn tasks(set: &str) -> Vec<Table> {
    let text = fs::read_to_string(project(&format!("bench/tokens/{set}.toml"))).unwrap();
    let mut file: Table = toml::from_str(&text).unwrap();
    file.remove("case").unwrap().try_into().unwrap()
}

fn answer(task: &Table, extension: &str) -> String {
    let name = task["name"].as_str().unwrap();
    fs::read_to_string(project(&format!("bench/tokens/answers/{name}.{extension}"))).unwrap()
}

/// A job is a conformance case but for its program. A function is followed by its checks.
fn case(mut task: Table) -> Case {
    let mut source = answer(&task, "ilo");
    if let Some(checks) = task.remove("checks") {
        let parsed: Vec<(Vec<serde_json::Value>, serde_json::Value)> =
            serde_json::from_str(checks.as_str().unwrap()).unwrap();
        let arguments: Vec<_> =
            (0..parsed[0].0.len()).map(|at| format!("check[0][{at}]")).collect();
        let call = format!("f({})", arguments.join(","));
        source += &format!("\n@check read \"checks.json\"{{print jdmp {call}}}");
        let results: Vec<_> = parsed.iter().map(|(_, result)| result.to_string()).collect();
        task.insert("out".into(), results.join("\n").into());
        task.insert("files".into(), Table::from_iter([("checks.json".into(), checks)]).into());
    }
    if task["name"].as_str() == Some(MISTAKE.0) {
        task.remove("wrote");
        task.insert("err_has".into(), vec![MISTAKE.1].into());
    }
    task.retain(|key, _| key != "task" && key != "python");
    task.insert("src".into(), source.into());
    Value::Table(task).try_into().unwrap()
}

#[test]
fn each_program_gives_its_answer() {
    let tasks = SETS.iter().flat_map(|(set, _)| tasks(set));
    let failures: Vec<_> = tasks.filter_map(|task| case(task).failure(None)).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn the_answers_take_the_tokens_that_the_docs_give() {
    let encoder = tiktoken_rs::o200k_base_singleton();
    for (set, documented) in SETS {
        let tasks = tasks(set);
        let [ilo, python] = ["ilo", "py"].map(|extension| -> usize {
            let count = |task| encoder.encode_ordinary(answer(task, extension).trim()).len();
            tasks.iter().map(count).sum()
        });
        println!("{set}: ilo {ilo} tokens, Python {python}");
        assert_eq!([ilo, python], documented, "{set}");
    }
}
