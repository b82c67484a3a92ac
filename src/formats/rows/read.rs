//! What `rows` gives: telling what a text holds, and reading it as that.

use std::iter;

use super::{RowFormat, json_lines, projected};
use crate::formats::table::{Findings, Guess, Reading, Rules};
use crate::formats::text::{
    Blocks, Held, Items, Lines, Source, first_line, into_list, join, refuse_binary,
};
use crate::formats::{Attempt, Projection, json};
use crate::value::Value;

/// How rows are to be read.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    /// With none, the first character decides.
    pub format: Option<RowFormat>,
    pub rules: Rules,
    pub projection: Option<&'a Projection>,
}

/// Rows that may have been read on a guess.
pub enum Trial {
    Sure(Items),
    Guessed(Box<Guess>),
}

impl Request<'_> {
    /// For whole rows.
    pub fn new(format: Option<RowFormat>, rules: Rules) -> Self {
        Request { format, rules, projection: None }
    }

    pub fn list(self, input: &dyn Source, findings: &mut Findings) -> Attempt {
        self.read(input, into_list, |table| table.list(findings))
    }

    pub fn stream(self, input: &dyn Source, findings: &mut Findings) -> Attempt<Items> {
        self.read(input, Ok, |table| table.stream(findings))
    }

    pub fn trial(self, input: &dyn Source, findings: &Findings) -> Attempt<Trial> {
        let guessed = |table: Reading| Ok(Trial::Guessed(Box::new(table.guess(findings)?)));
        self.read(input, |values| Ok(Trial::Sure(values)), guessed)
    }

    fn read<T>(
        self,
        input: &dyn Source,
        of_values: impl FnOnce(Items) -> Attempt<T>,
        of_table: impl FnOnce(Reading) -> Attempt<T>,
    ) -> Attempt<T> {
        let Request { format, rules, projection } = self;
        let is_tsv = format == Some(RowFormat::Tsv);
        let table = |input: &dyn Source| of_table(Reading { input, is_tsv, rules, projection });
        let parse = if rules == Rules::Load { json::parse_file } else { json::parse_keeping_ids };
        let (start, rest) = start_of(input.blocks()?)?;
        let opening = first_line(start.trim_start()).0.trim_end();
        let (first, is_closed) = (opening.chars().next(), opening.ends_with(']'));
        let blocks: Blocks = Box::new(iter::once(Ok(Ok(start))).chain(rest));
        of_values(match (format, first) {
            (Some(RowFormat::JsonLines), Some('[')) if !is_closed => {
                json_rows(join(blocks)?, parse)?
            }
            (Some(RowFormat::JsonLines), _) | (None, Some('{')) => match projection {
                Some(wanted) if input.is_repeatable()? => projected::values(blocks, parse, wanted),
                _ => json_lines::values(Lines::new(blocks), parse),
            },
            (Some(RowFormat::Json), _) => json_rows(join(blocks)?, parse)?,
            (None, Some('[')) => {
                let text = join(blocks)?;
                match parse(&text) {
                    Ok(list) => items(list),
                    Err(error) if looks_like_json(&text) => return Err(error.into()),
                    Err(_) => return table(&Held::from(text)),
                }
            }
            _ if input.is_repeatable()? => return table(input),
            _ => return table(&Held::from(join(blocks)?)),
        })
    }
}

fn items(list: Value) -> Items {
    Box::new(list.into_items().into_iter().map(Ok))
}

/// The items of an array, or the objects of a file that is JSON Lines in all but name.
fn json_rows(text: String, parse: json_lines::Parser) -> Attempt<Items> {
    match parse(&text) {
        Ok(list) if list.as_list().is_some() => Ok(items(list)),
        Ok(other) => Err(format!("expected a JSON array, got {}", other.describe()).into()),
        Err(_) if text.trim_start().starts_with('{') => {
            Ok(json_lines::values(Held::from(text).lines()?, parse))
        }
        Err(error) => Err(error.into()),
    }
}

/// Tells a broken array from a table whose header starts like `[id],[name]`.
fn looks_like_json(text: &str) -> bool {
    !text.trim_start().trim_start_matches('[').starts_with(char::is_alphabetic)
}

/// The blocks up to the first that is not blank, and the rest.
fn start_of(mut blocks: Blocks) -> Attempt<(String, Blocks)> {
    let mut start = String::new();
    for block in blocks.by_ref() {
        let block = block??;
        let is_blank = block.trim_start().is_empty();
        start += &block;
        if !is_blank {
            break;
        }
    }
    refuse_binary(&start)?;
    Ok((start, blocks))
}
