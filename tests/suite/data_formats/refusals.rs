//! Damaged and oversized input gets an error, and never a crash.

use ilo::internals::formats::document::TextFormat::{self, *};
use ilo::internals::runtime::limits::DOCUMENT_DEPTH;
use rand::RngExt;

use super::edit::TEXTS;
use super::elements::POM;
use super::properties::{generator, load, rounds, samples};

fn refusal(format: TextFormat, text: &str) -> String {
    format.read(text, &mut Vec::new()).expect_err("it was read").into_cause().unwrap()
}

#[test]
fn a_damaged_text_is_read_or_refused_and_so_is_an_edit_of_it() {
    const NOISE: &[&str] =
        &["\n", "\r", "\t", "  ", "\"", "'", "\\", "]", "}", "é", "\u{FEFF}", "\0"];
    let markup = [(Xml, POM.to_owned()), (Html, POM.to_owned())];
    for (format, sample) in samples().into_iter().chain(markup) {
        for seed in 0..rounds(20) {
            let (mut generator, mut text) = (generator(format, seed), sample.clone());
            for _ in 0..=seed % 3 {
                let start = text.floor_char_boundary(generator.random.random_range(0..text.len()));
                let end = text.floor_char_boundary(start + generator.pick(&[0, 0, 1, 9]));
                let pieces = generator.pick(&[NOISE, TEXTS]);
                text.replace_range(start..end, generator.pick(pieces));
            }
            match format.read(&text, &mut Vec::new()) {
                Ok(value) => drop(format.patch(&text, &generator.edit(&value, 0).0)),
                Err(failure) => {
                    assert!(failure.into_cause().unwrap().starts_with("line "), "{text}")
                }
            }
        }
    }
}

#[test]
fn nesting_stops_at_the_limit() {
    type Nest = fn(usize) -> String;
    let nests: [(TextFormat, Nest); 7] = [
        (Yaml, |depth| "- ".repeat(depth) + "1"),
        (Toml, |depth| format!("a = {}1{}", "[".repeat(depth), "]".repeat(depth))),
        (Toml, |depth| format!("a = {}1{}", "{b=".repeat(depth), "}".repeat(depth))),
        (Toml, |depth| "a.".repeat(depth) + "b = 1"),
        (Toml, |depth| format!("[{}b]\nc = 1", "a.".repeat(depth - 1))),
        (Xml, |depth| format!("{}1{}", "<a>".repeat(depth), "</a>".repeat(depth))),
        (Html, |depth| "<div>".repeat(depth)),
    ];
    for (format, nest) in nests {
        let deep = nest(DOCUMENT_DEPTH - 5);
        let changed = load(format, &deep.replace('1', "2"));
        if format != Html {
            assert_eq!(format.patch(&deep, &changed).unwrap(), deep.replace('1', "2"));
        }
        assert!(
            refusal(format, &nest(100 * DOCUMENT_DEPTH)).contains("nested more than 1000 deep")
        );
    }
    for format in [Json, Yaml] {
        assert!(refusal(format, &"[".repeat(100_000)).starts_with("line 1: "));
    }
}

#[test]
fn aliases_and_entities_cannot_multiply_without_end() {
    let lists = (1..30).map(|n| format!("a{n}: &a{n} [{}]\n", format!("*a{},", n - 1).repeat(9)));
    let yaml = format!("a0: &a0 ha\n{}", lists.collect::<String>());
    assert_eq!(refusal(Yaml, &yaml), "line 9: aliases stand for more than 256 MiB");

    let entities =
        (1..30).map(|n| format!("<!ENTITY a{n} \"{}\">", format!("&a{};", n - 1).repeat(9)));
    let xml = format!(
        "<!DOCTYPE a [<!ENTITY a0 \"ha ha ha\">{}]><a>&a29;</a>",
        entities.collect::<String>()
    );
    assert_eq!(refusal(Xml, &xml), "line 1: entities stand for more than 32 MiB");
}
