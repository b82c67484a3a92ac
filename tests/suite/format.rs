//! The formatter keeps meanings and comments, and leaves its own output alone.

use std::fs;
use std::path::{Path, PathBuf};

use ilo::internals::check::{Checked, Options, check};
use ilo::internals::host::System;
use ilo::internals::rewrite::format::format;
use ilo::internals::syntax::ast::ItemKind;
use ilo::internals::syntax::format::{Comments, Style, print};
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::Value as Json;

use crate::conformance::cases;
use crate::mutation::{checked, rounds, sound_programs};
use crate::recorder::record;
use crate::support::{Folder, files_in, finish, project};

const STYLES: [Style; 2] = [Style::Dense, Style::Expanded];

fn formatted(source: &str, style: Style) -> String {
    format(&checked(source), style, Comments::Keep).unwrap_or_else(|errors| panic!("{errors:?}"))
}

fn comments(checked: &Checked) -> Vec<&str> {
    let spans = &checked.modules.last().unwrap().comments;
    spans.iter().map(|&span| checked.sources.slice(span).trim_end()).collect()
}

/// A program, where it is, and the command lines to run it with.
struct Subject {
    source: String,
    path: PathBuf,
    runs: Vec<Vec<String>>,
    _folder: Option<Folder>,
}

impl Subject {
    fn check(&self, source: &str) -> Checked {
        check(source.to_owned(), Some(&self.path), &System::default(), Options::default())
    }

    fn results(&self, source: &str) -> Option<Vec<String>> {
        let folder = self.path.parent().map(Path::to_owned)?;
        let run = |args: &Vec<String>| Some(record(self.check(source).program?, args, &folder));
        self.runs.iter().map(run).collect()
    }
}

/// The conformance programs and examples that verify.
fn subjects() -> impl Iterator<Item = Subject> {
    let folders = ["builtins", "cli", "core", "diagnostics", "input", "later", "scripts"];
    // Those that give their own command line may count on a limit to stop them.
    let cases = folders.into_iter().flat_map(cases).filter_map(|case| {
        let folder = case.folder();
        let runs = case.argv.is_none().then_some(case.args).into_iter().collect();
        Some(Subject {
            source: case.src?,
            path: folder.path("prog.ilo"),
            runs,
            _folder: Some(folder),
        })
    });
    let examples = files_in(&project("examples"), "ilo").into_iter().map(|path| {
        let source = fs::read_to_string(&path).unwrap();
        let runs = ilo::internals::expectations::expectations(&source).into_iter();
        let runs = runs.map(|run| run.words().into_iter().map(str::to_owned).collect()).collect();
        Subject { source, path, runs, _folder: None }
    });
    cases.chain(examples).filter(|subject| subject.check(&subject.source).program.is_some())
}

fn assert_none(failures: &[String]) {
    assert!(failures.is_empty(), "{} failed:\n{}", failures.len(), failures.join("\n\n"));
}

#[test]
fn every_program_does_the_same_in_both_styles_and_printed_from_its_tree() {
    let (mut failures, mut count) = (Vec::new(), 0);
    for subject in subjects() {
        let (source, original) = (&subject.source, subject.check(&subject.source));
        let results = subject.results(source);
        let mut agreed = vec![source.trim().to_owned()];
        let mut differs = |text: &str| {
            let is_new = !agreed.iter().any(|known| known == text.trim());
            agreed.push(text.trim().to_owned());
            is_new && subject.results(text) != results
        };
        count += 1;
        for style in STYLES {
            let text = format(&original, style, Comments::Keep).unwrap_or_default();
            let again = subject.check(&text);
            let printed = print(original.modules.last().unwrap(), &original.vocabulary, style);
            let printed = printed.unwrap_or_default();
            let faults = [
                (differs(&text), "it runs differently", &text),
                (comments(&again) != comments(&original), "its comments differ", &text),
                (
                    format(&again, style, Comments::Keep).ok() != Some(text.clone()),
                    "it moves",
                    &text,
                ),
                (style == Style::Dense && differs(&printed), "its tree runs differently", &printed),
            ];
            let fault = faults.iter().find(|(is_found, ..)| *is_found);
            failures.extend(fault.map(|(_, fault, text)| format!("{source}\n  {fault}:\n{text}")));
        }
    }
    assert_none(&failures);
    assert!(count > 1000, "only {count} programs");
}

/// A line end counts as a mark where a `;` would have to stand for it. In a function the spaces
/// between operands are part of the form, so only a script is held to its whole length too.
#[test]
fn dense_is_no_longer_than_its_input() {
    let marks = |text: &str| text.chars().filter(|&c| c != ' ').count();
    let mut failures = Vec::new();
    for subject in subjects() {
        let (source, checked) = (subject.source.trim(), subject.check(&subject.source));
        let dense = format(&checked, Style::Dense, Comments::Drop).unwrap_or_default();
        let items = &checked.modules.last().unwrap().items;
        let is_script = items.iter().all(|item| matches!(item.kind, ItemKind::Statement(_)));
        // A declaration may gain a line of its own, and its header a `;`.
        let spare = if is_script { 0 } else { items.len() * 2 };
        let dense = dense.trim_end();
        if marks(dense) > marks(source) + spare || (is_script && dense.len() > source.len()) {
            failures.push(format!("{source}\n  became\n{dense}"));
        }
    }
    assert_none(&failures);
}

/// The tree by way of its JSON, which owes nothing to the formatter's own comparison.
fn shape(checked: &Checked) -> Json {
    fn plain(json: Json) -> Json {
        match json {
            Json::Array(items) => items.into_iter().map(plain).collect(),
            Json::Object(mut members) => {
                if let Some(inner) = members.get_mut("kind").and_then(|it| it.get_mut("Group")) {
                    return plain(inner.take());
                }
                members.retain(|key, _| !["span", "at", "parenthesised"].contains(&key.as_str()));
                let plain: Json = members.into_iter().map(|(key, it)| (key, plain(it))).collect();
                let negated = plain["Unary"][1]["kind"]["Number"].as_f64();
                match negated.filter(|_| plain["Unary"][0] == "Negate") {
                    Some(number) => serde_json::json!({"Number": -number}),
                    None => plain,
                }
            }
            scalar => scalar,
        }
    }
    plain(serde_json::to_value(checked.modules.last()).unwrap())
}

#[test]
fn whatever_parses_after_damage_is_formatted_to_the_same_tree() {
    const PIECES: &[&str] = &[
        " ",
        "\n",
        "\n  ",
        "\n\n",
        " -- note\n",
        "\n  -- note\n  ",
        ";",
        ",",
        "-",
        "!",
        " -1",
        "",
    ];
    let (mut random, mut failures, mut count) = (StdRng::seed_from_u64(5), Vec::new(), 0);
    // serde would need a large stack for the longest.
    for program in sound_programs().iter().filter(|program| (1..600).contains(&program.len())) {
        for _ in 0..rounds() {
            let mut pieces = program.clone();
            for _ in 0..random.random_range(1..3) {
                let at = random.random_range(0..pieces.len());
                pieces[at] = match random.random_range(0..6) {
                    0 => String::new(),
                    1 => program.choose(&mut random).unwrap().clone(),
                    2 => format!("({})", pieces[at]),
                    _ => pieces[at].trim().to_owned() + PIECES.choose(&mut random).unwrap(),
                };
            }
            let source = pieces.concat();
            let original = checked(&source);
            for style in STYLES {
                let text = match format(&original, style, Comments::Keep) {
                    Ok(text) => text,
                    // A program that verifies must never be refused.
                    Err(_) if original.program.is_some() => String::new(),
                    Err(_) => break,
                };
                let again = checked(&text);
                count += 1;
                if shape(&again) != shape(&original)
                    || comments(&again) != comments(&original)
                    || again.program.is_some() != original.program.is_some()
                    || format(&again, style, Comments::Keep).ok().as_ref() != Some(&text)
                {
                    failures.push(format!("{source}\n  became, {style:?}:\n{text}"));
                }
            }
        }
    }
    assert_none(&failures);
    assert!(count > 1000, "only {count} programs");
}

#[test]
fn a_script_in_each_style() {
    let dense = "m={}\n@k,v[[\"a\",1]]{m[k]+=v;v>0{print\"{k}\"}{brk}}\nsum map{x>x*2}vals m\n";
    let expanded = "m = {}\n@ k, v [[\"a\", 1]] {\n  m[k] += v\n  v > 0 {\n    print \"{k}\"\n  } {\n    \
        brk\n  }\n}\nsum map {x> x * 2} vals m\n";
    assert_eq!(formatted(dense, Style::Expanded), expanded);
    assert_eq!(formatted(dense, Style::Dense), dense);
    assert_eq!(formatted(expanded, Style::Dense), dense.replace("v[[", "v [["));
}

#[test]
fn comments_stay_beside_their_code() {
    let source = "#!/usr/bin/env ilo\n-- first\n\nxs = [\n  1, -- one\n  -- two\n  2\n]\n\
        @ x xs { -- each\n  print x -- show\n  -- last\n}\nxs {\n  -- nothing\n}\n? xs {\n  _: 1 -- any\n}\n-- end\n";
    assert_eq!(formatted(source, Style::Expanded), source);
}

#[test]
fn a_space_that_matters_is_kept() {
    assert_eq!(formatted("a=3;b=1;a-b=7;a - b", Style::Dense), "a=3;b=1;a-b=7;a - b\n");
}

#[test]
fn the_deepest_program_is_formatted() {
    let source = format!("{}1{}\n", "[".repeat(9000), "]".repeat(9000));
    assert_eq!(formatted(&source, Style::Dense), source);
}

#[test]
fn an_else_if_with_no_else_is_expanded() {
    let expanded = formatted("x=1;x==3{print 3}x==2{print 2}x==1{print 1}", Style::Expanded);
    assert_eq!(Folder::new().prints(&[&expanded]), "1", "{expanded}");
}

#[test]
fn check_names_what_write_changes() {
    let folder = Folder::new();
    folder.write("a.ilo", "x = 1 -- one\r\nx\r\n").write("sub/b.ilo", "y=2\n");
    let ran = folder.ilo(&["fmt", "--check", "."]);
    assert_eq!((ran.status, ran.out.as_str()), (Some(1), "./a.ilo\n"));
    assert_eq!(folder.ilo(&["format", ".", "--write"]).out, "./a.ilo\n");
    assert_eq!(folder.read("a.ilo").unwrap(), "x=1 -- one\r\nx\r\n");
    assert_eq!(folder.ilo(&["fmt", "--check", "."]).status, Some(0));
}

#[test]
fn a_file_that_does_not_parse_is_left_alone_and_the_rest_are_written() {
    let folder = Folder::new();
    folder.write("a.ilo", "x = (1\n").write("b.ilo", "absent 1  2\n").write("c.ilo", "y = 2\n");
    assert_eq!(folder.ilo(&["fmt", "-w", "."]).status, Some(2));
    let texts = ["a.ilo", "b.ilo", "c.ilo"].map(|name| folder.read(name).unwrap());
    assert_eq!(texts, ["x = (1\n", "absent 1  2\n", "y=2\n"]);
}

#[test]
fn standard_input_is_the_default() {
    let ran = finish(&mut Folder::new().command(&["fmt", "-e"]), "f x:n>t;*x 2");
    assert_eq!((ran.status, ran.out.as_str()), (Some(0), "f x:n > t\n  * x 2\n"));
}
