//! Learning from a table's rows which columns it has, and which of them are numeric.

use super::batch::Need;
use super::body::{Body, Piece};
use super::column::Column;
use super::formula::unguarded;
use super::header::Header;
use super::names::names_by_position;
use super::number::Mark;
use super::records::Row;
use super::review::Review;
use super::{Findings, Rules};
use crate::formats::text::Source;
use crate::formats::{Attempt, Failure};

/// What a survey finds.
pub struct Table {
    pub header: Header,
    pub rules: Rules,
    pub columns: Vec<Column>,
    /// The position and name of each column, but for those that have neither a name nor a value.
    pub fields: Vec<(usize, String)>,
    pub rows: usize,
}

impl Table {
    pub fn survey(
        input: &dyn Source,
        is_tsv: bool,
        rules: Rules,
        findings: &mut Findings,
    ) -> Attempt<Table> {
        Survey::new(input, Header::find(input, is_tsv)?, rules, findings)?.finish(findings)
    }

    fn name_fields(&mut self) {
        let name = |position| match self.rules {
            Rules::Rows => self.header.row.cell(position).trim(),
            Rules::Load => unguarded(self.header.row.cell(position).trim()),
        };
        let is_kept = |&at: &usize| !name(at).is_empty() || !self.columns[at].is_empty();
        let kept: Vec<_> =
            (0..self.header.width).filter(is_kept).map(|at| (at, name(at))).collect();
        self.fields = names_by_position(&kept);
    }

    /// Where semicolons are the custom, `1.234` may well be over a thousand, unless the file has
    /// points that can only be decimal.
    fn refuse_doubtful_points(&self) -> Attempt<()> {
        let first_with = |mark| {
            self.fields
                .iter()
                .find_map(|(at, name)| Some((name, self.columns[*at].first_with(mark)?)))
        };
        match first_with(Mark::DoubtfulPoint) {
            Some((name, doubt))
                if self.header.separator == b';' && first_with(Mark::Point).is_none() =>
            {
                let cause = format!(
                    "the point in {} (column {name:?}) may mark decimals or thousands; \
                     `rd path \"csv\"` gives the cells as text",
                    doubt.cell.to_string().trim()
                );
                Err(Failure::at_line(doubt.line, cause))
            }
            _ => Ok(()),
        }
    }
}

/// A reading of a table that is under way.
pub struct Survey {
    body: Body,
    table: Table,
    review: Review,
    last: Row,
}

impl Survey {
    pub fn new(
        input: &dyn Source,
        header: Header,
        rules: Rules,
        findings: &Findings,
    ) -> Attempt<Survey> {
        let columns = vec![Column::new(header.separator, rules); header.width];
        Ok(Survey {
            body: Body::new(input, &header)?,
            review: Review::new(&header, rules, findings),
            table: Table { header, rules, columns, fields: Vec::new(), rows: 0 },
            last: Row::default(),
        })
    }

    /// Takes in the next rows and gives them, with the texts of these columns among others, and
    /// what is now known.
    pub fn next(&mut self, texts: &[usize]) -> Attempt<Option<(Piece<'_>, &Table)>> {
        let Survey { body, table, review, last } = self;
        let needs = || {
            let need = |column: &Column| Need { numbers: column.spellings(), texts: false };
            let mut needs: Vec<_> = table.columns.iter().map(need).collect();
            let wanted = review.wanted_texts(&table.columns).chain(texts.iter().copied());
            wanted.for_each(|position| needs[position].texts = true);
            needs
        };
        let Some(piece) = body.next_piece(needs)? else { return Ok(None) };
        match &piece {
            Piece::Row(row) => {
                for (column, cell) in table.columns.iter_mut().zip(row.cells()) {
                    column.observe(cell, row.line);
                }
                review.observe(row, &table.columns);
                table.rows += 1;
                last.copy(row);
            }
            Piece::Batch(batch) => {
                for (position, column) in table.columns.iter_mut().enumerate() {
                    column.add(batch.numbers(position));
                }
                review.observe_batch(batch, &table.columns);
                table.rows += batch.len();
                last.copy(batch.last);
            }
        }
        Ok(Some((piece, table)))
    }

    /// Reads on until it has had this many rows, or all.
    pub fn reach(&mut self, rows: usize) -> Attempt<()> {
        while self.table.rows < rows && self.next(&[])?.is_some() {}
        Ok(())
    }

    /// The table, if it had no more rows than these.
    pub fn into_sample(mut self) -> Table {
        self.table.name_fields();
        self.table
    }

    /// Reads the rest, and tells the user what looks wrong.
    pub fn finish(mut self, findings: &mut Findings) -> Attempt<Table> {
        self.reach(usize::MAX)?;
        self.table.name_fields();
        self.table.refuse_doubtful_points()?;
        self.review.report(&self.table, &self.last, findings);
        Ok(self.table)
    }
}
