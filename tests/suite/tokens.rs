//! The token benchmark in `bench/tokens`: its ilo programs are right, and shorter than its Python.

use std::fs;
use std::process::Command;

use serde::Deserialize;

use crate::support::{ILO, finish, project};

#[derive(Deserialize)]
struct Task {
    name: String,
    answer: String,
    ilo: String,
    python: String,
}

fn tasks() -> Vec<Task> {
    #[derive(Deserialize)]
    struct File {
        task: Vec<Task>,
    }
    toml::from_str::<File>(&fs::read_to_string(project("bench/tokens/tasks.toml")).unwrap())
        .unwrap()
        .task
}

#[test]
fn each_program_gives_its_answer() {
    for task in tasks() {
        let ran = finish(
            Command::new(ILO).arg("-").current_dir(project("bench/tokens/inputs")),
            &task.ilo,
        );
        assert_eq!(ran.out, task.answer, "{}: {}", task.name, ran.err);
    }
}

#[test]
fn ilo_takes_at_most_nine_tenths_of_the_tokens() {
    let (tasks, encoder) = (tasks(), tiktoken_rs::o200k_base_singleton());
    let count = |program: fn(&Task) -> &str| -> usize {
        tasks.iter().map(|task| encoder.encode_ordinary(program(task).trim()).len()).sum()
    };
    let (ilo, python) = (count(|task| &task.ilo), count(|task| &task.python));
    println!("{} tasks: ilo {ilo} tokens, Python {python}", tasks.len());
    assert!(ilo * 10 <= python * 9, "ilo {ilo}, Python {python}");
}
