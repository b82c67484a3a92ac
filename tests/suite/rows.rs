//! What must hold of loading and saving any CSV, TSV or JSON Lines.

use ilo::internals::formats::rows::{Request, RowFormat, patch, render};
use ilo::internals::formats::table::{Findings, Rules};
use ilo::internals::formats::text::Held;
use ilo::internals::value::{Shape, ShapeKind, Value};
use rand::rngs::StdRng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};

const FORMATS: [RowFormat; 3] = [RowFormat::Csv, RowFormat::Tsv, RowFormat::JsonLines];

fn for_each_seed(test: impl Fn(&mut StdRng, RowFormat)) {
    for seed in 0..400 {
        FORMATS.into_iter().for_each(|format| test(&mut StdRng::seed_from_u64(seed), format));
    }
}

#[track_caller]
fn load(text: &str, format: RowFormat, rules: Rules) -> Vec<Value> {
    let source = Held::from(text.to_owned());
    let rows = Request::new(Some(format), rules).stream(&source, &mut Findings::default());
    rows.and_then(Iterator::collect).unwrap_or_else(|failure| panic!("{text:?}: {failure:?}"))
}

#[track_caller]
fn save(old: &str, rows: &[Value], format: RowFormat) -> String {
    patch(old, rows, format).unwrap_or_else(|failure| panic!("{old:?}: {failure:?}")).unwrap()
}

/// Any text that does not spell a number, which a table could not tell from one.
fn awkward_text(random: &mut StdRng) -> String {
    let parts = [
        "a",
        "two words",
        "é",
        "漢",
        ",",
        ";",
        "|",
        "\t",
        "\"",
        "\\",
        "\n",
        "\r\n",
        " ",
        "=",
        "-x",
        "@",
        "'",
        "#",
        "```",
        "sep",
    ];
    (0..random.random_range(0..4)).map(|_| *parts.choose(random).unwrap()).collect()
}

fn any_number(random: &mut StdRng) -> Value {
    match random.random_range(0..4) {
        0 => random.random_range(-999..999_i64).into(),
        1 => (f64::from(random.random_range(0..9999)) / 1000.0).into(),
        2 => (random.random::<f64>() * 1e-7).into(),
        _ => random.random::<f64>().into(),
    }
}

fn any_rows(random: &mut StdRng) -> Vec<Value> {
    let is_numeric: Vec<bool> = (0..random.random_range(1..5)).map(|_| random.random()).collect();
    let names: Vec<Value> = (0..is_numeric.len())
        .map(|at| format!("{}c{at}", awkward_text(random).trim_start()).into())
        .collect();
    let shape = Shape::new(ShapeKind::Anonymous, names);
    let row = |position| {
        let cell = |&is_numeric| match is_numeric {
            true if position > 0 && random.random_bool(0.3) => Value::NIL,
            true => any_number(random),
            false => awkward_text(random).into(),
        };
        Value::record(shape.clone(), is_numeric.iter().map(cell).collect::<Vec<_>>())
    };
    (0..6).map(row).collect()
}

/// A file as another program or a person might write it. Row `n` is on a line with `key-n`.
fn foreign_file(random: &mut StdRng, format: RowFormat) -> String {
    let end = *["\n", "\r\n"].choose(random).unwrap();
    let separator = match format {
        RowFormat::Tsv => "\t",
        _ => [",", ";", "|"].choose(random).unwrap(),
    };
    let mut lines = match format {
        RowFormat::JsonLines => vec![],
        _ => vec![["id", "\"Unit Price\"", "note", "qty"].join(separator)],
    };
    if format != RowFormat::JsonLines && random.random_bool(0.3) {
        lines.insert(0, "# exported on Monday".to_owned());
    }
    for n in 0..random.random_range(2..7) {
        let qty = random.random_range(1..4).to_string();
        let price = *["1.50", "2e3", "0.10", "7"].choose(random).unwrap();
        lines.push(match format {
            RowFormat::JsonLines => {
                format!(
                    r#"{{"id": "key-{n}", "Unit Price":{price}, "note":"\u00e9", "qty": {qty}}}"#
                )
            }
            _ => {
                let price = if n > 0 && random.random_bool(0.2) { "NA" } else { price };
                let price = price.replace('.', if separator == ";" { "," } else { "." });
                let note = *["", "\"a, \"\"b\"\"\"", "=1+1", "'=2", "\"x\"", "5\" nail"]
                    .choose(random)
                    .unwrap();
                [&format!("key-{n}"), &price, note, &qty].join(separator)
            }
        });
        lines.extend(random.random_bool(0.2).then(String::new));
    }
    lines.join(end) + ["", end].choose(random).unwrap()
}

fn keyed_lines(text: &str) -> Vec<&str> {
    text.lines().filter(|line| line.contains("key-")).collect()
}

#[test]
fn what_is_written_reads_back_equal() {
    for_each_seed(|random, format| {
        let rows = any_rows(random);
        for rules in [Rules::Load, Rules::Rows] {
            let (text, _) = render(&rows.clone().into(), format, rules).unwrap();
            assert_eq!(load(&text, format, rules), rows, "{text:?}");
        }
    });
}

#[test]
fn saving_what_was_loaded_changes_no_byte() {
    for_each_seed(|random, format| {
        let (own, _) = render(&any_rows(random).into(), format, Rules::Load).unwrap();
        for text in [own, foreign_file(random, format)] {
            assert_eq!(save(&text, &load(&text, format, Rules::Load), format), text);
        }
    });
}

#[test]
fn an_edit_changes_only_its_cell() {
    for_each_seed(|random, format| {
        let text = foreign_file(random, format);
        let mut rows = load(&text, format, Rules::Load);
        let edited = random.random_range(0..rows.len());
        *rows[edited].field_entry(&"qty".into()).unwrap() = 9.0.into();
        let line = keyed_lines(&text)[edited];
        let digit = line.rfind(|character: char| character.is_ascii_digit()).unwrap();
        let wanted = text.replace(line, &format!("{}9{}", &line[..digit], &line[digit + 1..]));
        assert_eq!(save(&text, &rows, format), wanted);
    });
}

#[test]
fn rows_keep_their_spelling_when_they_are_moved_and_changed() {
    for_each_seed(|random, format| {
        let text = foreign_file(random, format);
        let mut rows: Vec<_> =
            load(&text, format, Rules::Load).into_iter().zip(keyed_lines(&text)).collect();
        rows.shuffle(random);
        rows.pop();
        let (mut rows, lines): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
        assert_eq!(keyed_lines(&save(&text, &rows, format)), lines);

        rows.iter_mut().for_each(|row| *row.field_entry(&"qty".into()).unwrap() = 9.0.into());
        let saved = save(&text, &rows, format);
        let start = |line: &str| line.trim_end_matches(|it| "1239}".contains(it)).to_owned();
        let starts = |lines: Vec<&str>| lines.into_iter().map(start).collect::<Vec<_>>();
        assert_eq!(starts(keyed_lines(&saved)), starts(lines));
    });
}

#[test]
fn any_rows_saved_over_any_file_load_back_equal() {
    for_each_seed(|random, format| {
        let (text, rows) = (foreign_file(random, format), any_rows(random));
        let fresh = || render(&rows.clone().into(), format, Rules::Load).unwrap().0;
        let saved = patch(&text, &rows, format).unwrap().unwrap_or_else(fresh);
        assert_eq!(load(&saved, format, Rules::Load), rows, "{text:?} became {saved:?}");
    });
}

#[test]
fn a_quoted_cell_may_span_blocks() {
    let cell = "a \"line\"\r\n".repeat(100_000);
    let text = format!("n,t\n1,\"{}\"\n2,x\n", cell.replace('"', "\"\""));
    let rows = load(&text, RowFormat::Csv, Rules::Load);
    assert_eq!(rows[0].as_record().unwrap().values[1].as_text(), Some(&*cell));
    assert_eq!(save(&text, &rows, RowFormat::Csv), text);
}
