//! Sound programs, damaged at random: the verifier survives, and one slip gives one error.

use std::{env, fs, panic};

use ilo::internals::check::{Checked, Options, check};
use ilo::internals::compile::compile;
use ilo::internals::diagnostic::render::{Format, render};
use ilo::internals::host::System;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use regex::Regex;

use crate::conformance::cases;
use crate::support::{files_in, project};

/// Text that no sound program supplies.
const ODD_PIECES: &[&str] = &[
    "\"", "'", "\"\"\"", "\\", "\\\"", "é", "😀", "\0", "\r", "\n", "\n  ", "{{", "}}", "0x",
    "1e999", "_", "--", ".", "..", "L", "Xy", "if", "\u{feff}", "\u{a0}",
];

pub fn checked(source: &str) -> Checked {
    let checked = panic::catch_unwind(|| {
        let checked = check(source.to_owned(), None, &System::default(), Options::default());
        for diagnostic in checked.diagnostics.iter().take(3) {
            for format in [Format::Json, Format::Text, Format::Ansi] {
                assert!(render(diagnostic, &checked.sources, format).contains("ILO-"));
            }
        }
        checked
    });
    checked.unwrap_or_else(|_| panic!("checking {source:?} panicked"))
}

/// The examples and conformance programs that verify, each cut into tokens and the blanks between them.
pub fn sound_programs() -> Vec<Vec<String>> {
    let cases =
        ["core", "later", "scripts"].into_iter().flat_map(cases).filter_map(|case| case.src);
    let examples = Some(project("examples")).filter(|folder| folder.exists());
    let examples = examples.into_iter().flat_map(|folder| files_in(&folder, "ilo"));
    let sources = cases.chain(examples.map(|path| fs::read_to_string(path).unwrap()));
    in_pieces(sources.filter(|source| checked(source).program.is_some()))
}

fn in_pieces(sources: impl Iterator<Item = String>) -> Vec<Vec<String>> {
    let token = Regex::new(
        r#"(?s)\s+|--[^\n]*|"(?:\\.|[^"\\])*"|'[^']*'|\d+(?:\.\d+)?|[\w]+(?:-[a-z]\w*)*|[-+*/=!<>]=|\?\?|>>|\.[.?]|."#,
    )
    .unwrap();
    sources
        .map(|source| token.find_iter(&source).map(|it| it.as_str().to_owned()).collect())
        .collect()
}

/// `ROUNDS` in the environment makes a longer run.
pub fn rounds() -> usize {
    env::var("ROUNDS").map_or(4, |rounds| rounds.parse().unwrap())
}

#[test]
fn one_token_deleted_or_swapped_gives_one_error() {
    let mut random = StdRng::seed_from_u64(1);
    let (mut refused, mut cascades) = (0, Vec::new());
    for program in sound_programs() {
        let is_token =
            |&at: &usize| !program[at].trim().is_empty() && !program[at].starts_with("--");
        let tokens: Vec<usize> = (0..program.len()).filter(is_token).collect();
        for round in 0..rounds() {
            let (mut pieces, which) =
                (program.clone(), random.random_range(0..tokens.len().max(1)));
            match tokens[which..] {
                [first, second, ..] if round % 2 == 0 => pieces.swap(first, second),
                [first, ..] => pieces[first].clear(),
                [] => {}
            }
            let source = pieces.concat();
            let mut errors = checked(&source).diagnostics;
            errors.retain(|diagnostic| diagnostic.is_error());
            refused += usize::from(!errors.is_empty());
            if errors.len() > 1 {
                let messages: Vec<_> = errors.into_iter().map(|error| error.message).collect();
                cascades.push(format!("{source:?}\n    {messages:?}"));
            }
        }
    }
    let share = 1.0 - cascades.len() as f64 / refused as f64;
    println!("{}\n{:.1}% of {refused} refusals are one error", cascades.join("\n"), 100.0 * share);
    assert!(refused > 1000 && share >= 0.8);
}

#[test]
fn no_damage_makes_the_verifier_panic() {
    damage(&sound_programs(), rounds());
}

#[test]
fn no_damage_makes_another_front_end_panic() {
    let sources = crate::front_ends::programs().into_iter();
    damage(&in_pieces(sources.map(|path| fs::read_to_string(path).unwrap())), 50 * rounds());
}

#[test]
fn no_damage_makes_largo_panic() {
    damage_and(&in_pieces(crate::largo::programs()), 2 * rounds(), |source| {
        // What is translated must also pass the bytecode's verifier.
        let checked = checked(&format!("# uuid=damaged version=1\n{source}"));
        checked.program.iter().for_each(|program| drop(compile(program)));
        checked
    });
}

fn damage(programs: &[Vec<String>], rounds: usize) {
    damage_and(programs, rounds, checked);
}

fn damage_and(programs: &[Vec<String>], rounds: usize, examine: impl Fn(&str) -> Checked) {
    let mut random = StdRng::seed_from_u64(2);
    for program in programs.iter().filter(|program| !program.is_empty()) {
        for _ in 0..rounds {
            let mut pieces = program.clone();
            for _ in 0..random.random_range(1..6) {
                let at = random.random_range(0..pieces.len());
                let other = programs.choose(&mut random).unwrap();
                let from = random.random_range(0..=other.len());
                match random.random_range(0..7) {
                    0 => pieces[at].clear(),
                    1 => pieces.truncate(at + 1),
                    2 => pieces[at] = other[from..].iter().take(1).cloned().collect(),
                    3 => pieces[at].extend(other[from..].iter().take(8).cloned()),
                    4 => pieces[at] = pieces[at].repeat(3),
                    5 => pieces[at] = program.choose(&mut random).unwrap().clone(),
                    _ => {
                        let inside = random.random_range(0..=pieces[at].len());
                        let inside = pieces[at].floor_char_boundary(inside);
                        pieces[at].insert_str(inside, ODD_PIECES.choose(&mut random).unwrap());
                    }
                }
            }
            let Checked { program, diagnostics, .. } = examine(&pieces.concat());
            assert_eq!(program.is_none(), diagnostics.iter().any(|it| it.is_error()));
        }
    }
}
