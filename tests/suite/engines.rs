//! The engines agree with one another, with the optimiser and without,
//! and keep the promises that are theirs alone.

use std::sync::Arc;
use std::{env, thread};

use ilo::internals::builtins::Context;
use ilo::internals::check::{Options, check};
use ilo::internals::engine::{Engine, Machine};
use ilo::internals::formats::json;
use ilo::internals::host::{Output, System};
use ilo::internals::ir::Program;
use ilo::internals::optimise::optimise;
use ilo::internals::value::census;

use crate::generator;
use crate::support::Folder;

pub const ENGINES: [Engine; 3] = [Engine::Tree, Engine::Vm, Engine::Jit];
const FAST_ENGINES: [&str; 3] = ["--run-vm", "--jit", "--no-hints"];

#[track_caller]
pub fn verified(source: &str) -> Arc<Program> {
    Arc::new(lowered(source))
}

#[track_caller]
pub fn optimised(source: &str) -> Arc<Program> {
    Arc::new(optimise(lowered(source)))
}

#[track_caller]
fn lowered(source: &str) -> Program {
    let checked = check(source.to_owned(), None, &System::default(), Options::default());
    let errors = checked.diagnostics.iter().filter(|found| found.is_error());
    checked.program.unwrap_or_else(|| panic!("{:?}\n{source}", errors.collect::<Vec<_>>()))
}

/// What the script or `main` prints, and its value or fault. It must leak no value.
pub fn run(program: &Arc<Program>, engine: Engine) -> (String, Result<String, String>) {
    let host = Arc::new(System::default().with_output(Output::Kept));
    json::forget_shapes();
    let before = census::of_this_thread().live;
    let mut machine = Machine::new(program.clone(), engine, Context::new(host.clone()));
    let outcome = match program.script {
        Some(script) => machine.call(script, vec![Vec::new().into()]),
        None => machine.call(program.entry("main").unwrap().function, Vec::new()),
    };
    let ending = outcome.map(|value| value.to_string()).map_err(|fault| format!("{:?}", fault.0));
    drop(machine);
    json::forget_shapes();
    assert_eq!(census::of_this_thread().live, before, "values leaked on {engine:?}");
    (host.take_printed(), ending)
}

/// Whether the program runs to its end.
fn compare_engines(source: &str) -> bool {
    let program = verified(source);
    let wanted = run(&program, Engine::Tree);
    for engine in [Engine::Vm, Engine::Jit] {
        assert_eq!(run(&program, engine), wanted, "{engine:?}");
    }
    let program = optimised(source);
    for engine in ENGINES {
        assert_eq!(run(&program, engine), wanted, "optimised, {engine:?}");
    }
    wanted.1.is_ok()
}

/// The same for a long run, in which the default engine has good feedback, and so speculates most.
fn compare_tiers(source: &str) -> bool {
    let wanted = run(&verified(source), Engine::Vm);
    assert_eq!(run(&optimised(source), Engine::Default), wanted);
    wanted.1.is_ok()
}

/// For a long run, set `ROUNDS`.
fn compare_many(generate: fn(u64) -> String, compare: fn(&str) -> bool, usual_rounds: u64) {
    let rounds = env::var("ROUNDS").map_or(usual_rounds, |rounds| rounds.parse().unwrap());
    let finishes = move |&seed: &u64| {
        let source = generate(seed);
        std::panic::catch_unwind(|| compare(&source))
            .unwrap_or_else(|_| panic!("seed {seed}:\n{source}"))
    };
    let threads = thread::available_parallelism().map_or(1, usize::from);
    let finished: usize = thread::scope(|scope| {
        let share = |first: u64| (first..rounds).step_by(threads).filter(finishes);
        let workers: Vec<_> =
            (0..threads as u64).map(|first| scope.spawn(move || share(first).count())).collect();
        workers.into_iter().map(|worker| worker.join().unwrap()).sum()
    });
    assert!(finished as u64 * 2 > rounds, "only {finished} of {rounds} ran to their end");
}

#[test]
fn generated_programs_do_the_same_on_every_engine() {
    compare_many(generator::program, compare_engines, 400);
}

#[test]
fn so_do_generated_tight_loops() {
    compare_many(generator::tight_loop, compare_tiers, 100);
}

#[track_caller]
fn all_print(source: &str, wanted: &str) {
    let folder = Folder::new();
    folder.write("prog.ilo", source);
    for engine in FAST_ENGINES {
        assert_eq!(folder.prints(&["prog.ilo", engine]), wanted, "{engine}");
    }
}

#[test]
fn recursion_goes_a_million_deep_and_tail_calls_further() {
    all_print("deep k:n>n;<k 1 0;d=deep -k 1;+d 1\nmain>n;deep 1000000", "1000000");
    all_print(
        "even k:n>b;<k 1 true;odd -k 1\nodd k:n>b;<k 1 false;even -k 1\nmain>b;even 2500000",
        "true",
    );
}

#[test]
fn endless_recursion_ends_at_the_same_depth() {
    let errors =
        FAST_ENGINES.map(|engine| Folder::new().ilo(&["f k:n>n;d=f +k 1;+d 1", engine, "0"]).err);
    assert!(
        errors[0].contains("ILO-R018") && errors[0].contains("2000000 calls deep"),
        "{}",
        errors[0]
    );
    assert!(errors.iter().all(|error| *error == errors[0]), "{errors:?}");
}

#[test]
fn a_hot_loop_survives_values_that_it_was_not_compiled_for() {
    all_print("x=0;@i 0..90000{x=i==80000{x-1e6+0.5}{x+1}};x", "-910000.5");
    all_print("x=1;@i 0..90000{i>89950{x=x*4}};x==pow 4 49", "true");
    all_print("n=0;xs=[1,2];@i 0..90000{i==80000{xs=\"abcdefgh\"};n+=len xs};n", "240000");
    all_print("n=0;r={a:1};@i 0..90000{i==80000{r={b:0,a:2}};n+=r.a};n", "100000");
    all_print("n=0;xs=[1];@i 0..90000{n+=xs[floor(i/89990)]??1000};n", "99990");
}

#[test]
fn a_local_lambda_that_calls_itself_is_freed_while_the_program_runs() {
    let source = "f={n>big=[n]*20000;g={k>k<1{len big}{g(k-1)}};g 2};sum{f _}range 0 1000";
    assert_eq!(Folder::new().prints(&[source, "--max-memory=48M"]), "20000000");
}

#[test]
fn a_function_may_have_any_number_of_variables_and_captures() {
    let names: Vec<String> = (0..700).map(|index| format!("v{index}")).collect();
    let bindings: String =
        names.iter().map(|name| format!("{name}=[\"the text of {name}\"];")).collect();
    let updates: String = names.iter().map(|name| format!("{name}=+={name} \"more\";")).collect();
    let total = format!("len flat [{}]", names.join(","));
    all_print(
        &format!("go f:F n n>n;f 0\nmain>n;{bindings}@i 0..2{{{updates}}};go (x:n>n;{total})"),
        "2100",
    );
    all_print(
        &format!(
            "{bindings}@i 0..2{{{}}};{total}",
            updates.replace("=+=", "=").replace(" \"more\"", "+[\"more\"]")
        ),
        "2100",
    );
}
