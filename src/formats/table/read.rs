//! A CSV or TSV file as records. Only its last row can show that a column is numeric, so it is either
//! surveyed first and read again, or read once on a guess that its first rows are typical.

use super::body::{Body, Piece};
use super::header::Header;
use super::layout::Layout;
use super::survey::{Survey, Table};
use super::{Findings, Rules};
use crate::formats::text::{Items, Source, in_batches, into_list};
use crate::formats::{Attempt, Projection};
use crate::runtime::{check_size, checkpoint};
use crate::value::Value;

/// The rows that a guess is made from.
const SAMPLE_ROWS: usize = 200;

/// A table, and how it is to be read.
pub struct Reading<'a> {
    pub input: &'a dyn Source,
    pub is_tsv: bool,
    pub rules: Rules,
    pub projection: Option<&'a Projection>,
}

impl Reading<'_> {
    /// Surveys it first. So a bad file fails before its first row, and a loop need hold only a few.
    pub fn stream(&self, findings: &mut Findings) -> Attempt<Items> {
        let table = Table::survey(self.input, self.is_tsv, self.rules, findings)?;
        records(self.input, &table, Layout::new(&table, self.projection))
    }

    /// Reads it again only if the guess was wrong.
    pub fn list(&self, findings: &mut Findings) -> Attempt {
        let (mut guess, mut records) = (self.guess(findings)?, Vec::new());
        while guess.add_records(&mut records)? {
            check_size(records.len(), size_of::<Value>())?;
            checkpoint()?;
        }
        let Some(corrected) = guess.correct(self.input, findings)? else {
            return Ok(records.into());
        };
        drop(records);
        into_list(corrected)
    }

    pub fn guess(&self, findings: &Findings) -> Attempt<Guess> {
        let Reading { input, is_tsv, rules, projection } = *self;
        let header = Header::find(input, is_tsv)?;
        let mut sample = Survey::new(input, header.clone(), rules, &Findings::default())?;
        sample.reach(SAMPLE_ROWS)?;
        let layout = Layout::new(&sample.into_sample(), projection);
        Ok(Guess {
            survey: Survey::new(input, header, rules, findings)?,
            texts: layout.text_positions(),
            layout,
            projection: projection.cloned(),
            is_refuted: false,
        })
    }
}

fn records(input: &dyn Source, table: &Table, mut layout: Layout) -> Attempt<Items> {
    let (mut body, needs) = (Body::new(input, &table.header)?, layout.needs(table));
    Ok(in_batches(move |records| match body.next_piece(|| needs.clone())? {
        Some(piece) => layout.add_records(&piece, records).map(|()| true),
        None => Ok(false),
    }))
}

/// A table that is surveyed as its records are made. They count only if it needs no correcting.
pub struct Guess {
    survey: Survey,
    layout: Layout,
    texts: Vec<usize>,
    projection: Option<Projection>,
    is_refuted: bool,
}

impl Guess {
    /// Adds the next records, unless there are no more or the guess is already seen to be wrong.
    pub fn add_records(&mut self, records: &mut Vec<Value>) -> Attempt<bool> {
        if !self.is_refuted
            && let Some((piece, table)) = self.survey.next(&self.texts)?
        {
            self.is_refuted = matches!(piece, Piece::Row(_)) && self.layout.is_refuted_by(table);
            if !self.is_refuted {
                return self.layout.add_records(&piece, records).map(|()| true);
            }
        }
        Ok(false)
    }

    /// Surveys what is left. If the guess was wrong, gives the true records from the start.
    pub fn correct(self, input: &dyn Source, findings: &mut Findings) -> Attempt<Option<Items>> {
        let table = self.survey.finish(findings)?;
        let layout = Layout::new(&table, self.projection.as_ref());
        (layout != self.layout).then(|| records(input, &table, layout)).transpose()
    }
}
