//! The token benchmark in `bench/tokens`: its ilo programs are right, and shorter than its Python.

use std::fs;
use std::path::Path;

use toml::{Table, Value};

use crate::conformance::Case;
use crate::support::{files_in, project};

/// The most tokens that ilo may take for each hundred of Python's.
const JOBS_PERCENT: usize = 75;
const FUNCTIONS_PERCENT: usize = 90;

fn tasks(set: &Path) -> Vec<Table> {
    let mut file: Table = toml::from_str(&fs::read_to_string(set).unwrap()).unwrap();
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
    task.retain(|key, _| key != "task" && key != "python");
    task.insert("src".into(), source.into());
    Value::Table(task).try_into().unwrap()
}

#[test]
fn each_program_gives_its_answer() {
    let sets = files_in(&project("bench/tokens"), "toml");
    let tasks = sets.iter().flat_map(|set| tasks(set));
    let failures: Vec<_> = tasks.filter_map(|task| case(task).failure(None)).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn ilo_takes_fewer_tokens_than_python() {
    let encoder = tiktoken_rs::o200k_base_singleton();
    for set in files_in(&project("bench/tokens"), "toml") {
        let tasks = tasks(&set);
        let [ilo, python] = ["ilo", "py"].map(|extension| -> usize {
            let count = |task| encoder.encode_ordinary(answer(task, extension).trim()).len();
            tasks.iter().map(count).sum()
        });
        let figures =
            format!("{}: ilo {ilo} tokens, Python {python}", set.file_name().unwrap().display());
        println!("{figures}");
        let most = if tasks[0].contains_key("checks") { FUNCTIONS_PERCENT } else { JOBS_PERCENT };
        assert!(ilo * 100 <= python * most, "{figures}");
    }
}
