//! What holds for every value and every edit, in each format that `save` edits in place.

use std::path::Path;
use std::{env, fs};

use ilo::internals::formats::document::data::{same, size};
use ilo::internals::formats::document::{Format, TextFormat};
use ilo::internals::formats::text::decode;
use ilo::internals::value::{Map, Value};
use rand::SeedableRng;
use rand::rngs::StdRng;

use super::edit::{Generator, Range, strayed, words};
use crate::support::project;

const FORMATS: [TextFormat; 6] = {
    use TextFormat::*;
    [Json, Yaml, Toml, Ini, Properties, Env]
};

pub fn generator(format: TextFormat, seed: u64) -> Generator {
    let range = match format {
        TextFormat::Json | TextFormat::Yaml => Range::Anything,
        TextFormat::Toml => Range::NoNil,
        TextFormat::Ini => Range::Sections,
        _ => Range::Flat,
    };
    Generator { random: StdRng::seed_from_u64(seed), range }
}

pub fn load(format: TextFormat, text: &str) -> Value {
    format.read(text, &mut Vec::new()).unwrap_or_else(|failure| panic!("{failure:?} in\n{text}"))
}

/// `ILO_ROUNDS` asks for a longer search.
pub fn rounds(usual: u64) -> u64 {
    env::var("ILO_ROUNDS").map_or(usual, |rounds| rounds.parse().unwrap())
}

fn format_of(path: &Path) -> TextFormat {
    match Format::of_path(path.to_str().unwrap()) {
        Ok(Format::Text(format)) => format,
        other => panic!("{}: {other:?}", path.display()),
    }
}

/// Each sample as it is, with CRLF, and with no end to its last line.
pub fn samples() -> Vec<(TextFormat, String)> {
    let paths = fs::read_dir(project("tests/suite/data_formats/samples")).unwrap();
    let forms = |path: &Path| {
        let text = fs::read_to_string(path).unwrap();
        [text.replace('\n', "\r\n"), text.trim_end().to_owned(), text]
            .map(|it| (format_of(path), it))
    };
    paths.flat_map(|entry| forms(&entry.unwrap().path())).collect()
}

/// Makes some edits at once, and says what is wrong with the text that is saved.
fn fault_after_edits(format: TextFormat, old: &str, seed: u64, count: usize) -> Option<String> {
    let (mut generator, mut value, mut last) = (generator(format, seed), load(format, old), None);
    for _ in 0..count {
        let (edited, edit) = generator.edit(&value, 0);
        (value, last) = (edited, Some(edit));
    }
    let new = match format.patch(old, &value) {
        Ok(new) => new,
        Err(failure) => return Some(format!("seed {seed}: {failure:?} for {value}")),
    };
    let loaded = load(format, &new);
    let is_lone_document = matches!(value.as_list(), Some([only]) if same(only, &loaded));
    let has_mixed_ends =
        |text: &str| text.contains("\r\n") && text.replace("\r\n", "").contains('\n');
    // An alias is written out when it no longer matches its anchor.
    let aliases = |text: &str| text.matches(" *").count();
    let is_judged = count == 1 && !(old.contains("<<:") || aliases(&new) < aliases(old));
    let fault = if !same(&loaded, &value) && !is_lone_document {
        "it loads as another value".to_owned()
    } else if has_mixed_ends(&new) && !has_mixed_ends(old) {
        "its line ends are mixed".to_owned()
    } else {
        format!("it lost {:?}", strayed(old, &new, &last?).filter(|_| is_judged)?)
    };
    Some(format!(
        "seed {seed}: {fault}\n{}",
        similar::TextDiff::from_lines(old, &new).unified_diff()
    ))
}

#[test]
fn what_is_saved_loads_back_equal() {
    for (format, seed) in
        FORMATS.into_iter().flat_map(|it| (0..rounds(150)).map(move |seed| (it, seed)))
    {
        let value = generator(format, seed).value(0);
        let text = format.write(&value).unwrap_or_else(|it| panic!("{format:?} {value}: {it:?}"));
        assert!(same(&load(format, &text), &value), "{format:?} {seed}:\n{text}");
    }
}

#[test]
fn saving_what_was_loaded_changes_no_byte() {
    for (format, text) in samples() {
        assert_eq!(format.patch(&text, &load(format, &text)).unwrap(), text);
    }
}

#[test]
fn an_edit_changes_only_its_own_lines() {
    for (format, text) in samples() {
        for seed in 0..rounds(25) {
            fault_after_edits(format, &text, seed, 1).inspect(|fault| panic!("{format:?} {fault}"));
        }
    }
}

#[test]
fn many_edits_at_once_load_back() {
    for (format, text) in samples() {
        for seed in 0..rounds(10) {
            let written = format.write(&generator(format, seed).value(0)).unwrap();
            for old in [&text, &written] {
                fault_after_edits(format, old, seed + 1, 12)
                    .inspect(|it| panic!("{format:?} {it} in\n{old}"));
            }
        }
    }
}

#[test]
fn reordering_keys_loses_no_word() {
    fn reversed(value: &Value) -> Value {
        match (value.written_entries(), value.as_list()) {
            (Some(entries), _) => entries
                .iter()
                .rev()
                .map(|&(key, it)| (key.clone(), reversed(it)))
                .collect::<Map>()
                .into(),
            (_, Some(items)) => items.iter().map(reversed).collect(),
            _ => value.clone(),
        }
    }
    let sorted_words = |text: &str| {
        let mut words: Vec<_> = words(text).map(str::to_owned).collect();
        words.sort();
        words
    };
    for (format, text) in samples() {
        let new = format.patch(&text, &reversed(&load(format, &text))).unwrap();
        assert_eq!(sorted_words(&new), sorted_words(&text), "{new}");
        assert!(new != text || text.contains("<<:"), "{text}");
    }
}

/// `ILO_CORPUS=list.txt cargo test --test suite real_files -- --ignored --nocapture`
#[test]
#[ignore = "needs a file that lists real files, one to a line"]
fn real_files() {
    let list = fs::read_to_string(env::var("ILO_CORPUS").unwrap()).unwrap();
    let (mut loaded, mut edits, mut faults) = (0, 0, 0);
    for (number, path) in (0..).zip(list.lines()) {
        let (format, text) = (format_of(Path::new(path)), decode(fs::read(path).unwrap()));
        let Ok(value) =
            format.read(&text, &mut Vec::new()).inspect_err(|it| println!("{path}: {it:?}"))
        else {
            continue;
        };
        assert_eq!(format.patch(&text, &value).unwrap(), text, "{path}");
        loaded += 1;
        for seed in (0..rounds(5)).filter(|_| size(&value).is_some()) {
            edits += 1;
            if let Some(fault) = fault_after_edits(format, &text, number * 1000 + seed, 1) {
                println!("{path}: {fault:.1500}");
                faults += 1;
            }
        }
    }
    println!("{} files, {loaded} loaded and saved unchanged, {edits} edits", list.lines().count());
    assert_eq!(faults, 0);
}
