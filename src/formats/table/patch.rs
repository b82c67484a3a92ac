//! Saving rows over a table, so that all which did not change keeps its spelling.

use foldhash::HashMap;

use super::body::Body;
use super::header::Header;
use super::layout::Layout;
use super::number::Mark;
use super::records::{NO_SEPARATOR, Row};
use super::splice::{Fingerprint, Splicer, line_end_of};
use super::survey::Table;
use super::write::{NIL, Writer, column_keys, field, is_blank_value, spell};
use super::{Findings, Rules};
use crate::formats::text::Held;
use crate::formats::{Attempt, Failure};
use crate::value::{Outcome, Value, loose_name};

/// The new text of a table. There is none if the old text is no table, and so has nothing to keep.
pub fn patch(old: &str, rows: &[Value], is_tsv: bool) -> Attempt<Option<String>> {
    let source = Held::from(old.to_owned());
    let table = match Table::survey(&source, is_tsv, Rules::Load, &mut Findings::default()) {
        Ok(table) if !table.fields.is_empty() => table,
        Ok(_) | Err(Failure::Malformed(_)) => return Ok(None),
        Err(failure) => return Err(failure),
    };
    let separator =
        if table.header.separator == NO_SEPARATOR { b',' } else { table.header.separator };
    let writer = Writer::new(separator, line_end_of(old), Rules::Load);
    let has_keys = |row: &Value| row.as_record().is_some() || row.as_map().is_some();
    let slots = plan(&table, rows);
    let mut patcher = Patcher { table: &table, slots, separator, writer };
    if !rows.iter().all(has_keys) || patcher.slots.iter().all(|slot| slot.old.is_none()) {
        patcher.writer.table(rows)?;
        let text = patcher.writer.text;
        let header = Header::find(&Held::from(text.clone()), is_tsv);
        let is_found = |it: Header| it.separator == separator || it.width <= 1;
        return Ok(header.is_ok_and(is_found).then_some(text));
    }
    let (mut body, mut layout) = (Body::new(&source, &table.header)?, Layout::new(&table, None));
    let mut originals = Vec::new();
    while let Some(row) = body.next()? {
        originals.push(Original { values: layout.record(row)?, row: row.clone() });
    }
    let text = patcher.rewrite(old, &originals, rows)?;
    // With no rows below it, a header cannot be told from a second title.
    if text != old && !rows.is_empty() {
        patcher.check(&text, rows.len(), is_tsv)?;
    }
    Ok(Some(text))
}

/// A column of the new table.
#[derive(Default)]
struct Slot {
    /// The keys under which a row may have its value. An old column without a name has none.
    keys: Vec<Value>,
    /// Its position in the old table.
    old: Option<usize>,
}

impl Slot {
    fn value<'a>(&self, row: &'a Value) -> &'a Value {
        self.keys.iter().find_map(|key| field(row, key)).unwrap_or(NIL)
    }
}

/// The old columns as they stand if the rows have just those, and else the rows' own in their order.
fn plan(table: &Table, rows: &[Value]) -> Vec<Slot> {
    let positions: HashMap<&str, usize> =
        table.fields.iter().map(|(at, name)| (&**name, *at)).collect();
    let slot =
        |key: Value| Slot { old: positions.get(&*key.to_string()).copied(), keys: vec![key] };
    let mut slots: Vec<Slot> = match rows {
        [] => table.fields.iter().map(|(_, name)| slot(name.as_str().into())).collect(),
        _ => column_keys(rows).into_iter().map(slot).collect(),
    };
    merge_spellings(&mut slots, rows);
    if slots.len() != table.fields.len() || slots.iter().any(|slot| slot.old.is_none()) {
        return slots;
    }
    let mut kept: Vec<_> =
        (0..table.header.width).map(|at| Slot { old: Some(at), keys: Vec::new() }).collect();
    for slot in slots {
        let position = slot.old.unwrap_or_default();
        kept[position] = slot;
    }
    kept
}

/// A row that was added with `unit_price` among loaded ones belongs under their `Unit Price`.
fn merge_spellings(slots: &mut Vec<Slot>, rows: &[Value]) {
    let loose = |slot: &Slot| loose_name(&slot.keys[0].to_string());
    let mut owners = HashMap::<String, Option<usize>>::default();
    for (at, slot) in slots.iter().enumerate().filter(|(_, slot)| slot.old.is_some()) {
        owners.entry(loose(slot)).and_modify(|owner| *owner = None).or_insert(Some(at));
    }
    for at in 0..slots.len() {
        let has = |row, slot: &Slot| slot.keys.iter().any(|key| field(row, key).is_some());
        if slots[at].old.is_none()
            && let Some(&Some(owner)) = owners.get(&loose(&slots[at]))
            && !rows.iter().any(|row| has(row, &slots[at]) && has(row, &slots[owner]))
        {
            let keys = std::mem::take(&mut slots[at].keys);
            slots[owner].keys.extend(keys);
        }
    }
    slots.retain(|slot| !slot.keys.is_empty());
}

struct Original {
    row: Row,
    values: Value,
}

struct Patcher<'a> {
    table: &'a Table,
    slots: Vec<Slot>,
    separator: u8,
    writer: Writer,
}

impl Patcher<'_> {
    fn rewrite(&mut self, old: &str, originals: &[Original], rows: &[Value]) -> Outcome<String> {
        let span = |row: &Row| row.offset..row.offset + row.written().len();
        let header = span(&self.table.header.row);
        self.writer.text += &old[..header.start];
        self.header()?;
        let spans = originals.iter().map(|original| span(&original.row)).collect();
        let before =
            originals.iter().map(|it| self.fingerprint(&it.values)).collect::<Outcome<Vec<_>>>()?;
        let after = rows.iter().map(|row| self.fingerprint(row)).collect::<Outcome<Vec<_>>>()?;
        let mut splicer = Splicer::new(old, header.end, spans);
        for (row, partner) in rows.iter().zip(Fingerprint::pair(&before, &after)) {
            self.writer.text += splicer.gap_before(partner);
            let original = partner.map(|at| &originals[at]);
            self.row(row, original, original.or(originals.last()).map(|it| &it.row))?;
        }
        Ok(std::mem::take(&mut self.writer.text) + splicer.tail())
    }

    fn fingerprint(&self, row: &Value) -> Outcome<Fingerprint> {
        let (mut print, mut cell) = (Fingerprint::default(), String::new());
        for slot in self.slots.iter().filter(|slot| slot.old.is_some()) {
            cell.clear();
            spell(slot.value(row), Rules::Load, &mut cell)?;
            print.add((slot.old, &cell));
        }
        Ok(print)
    }

    fn keeps_columns(&self) -> bool {
        self.slots.iter().map(|slot| slot.old).eq((0..self.table.header.width).map(Some))
    }

    fn start_cell(&mut self, position: usize) {
        self.writer.text.extend((position > 0).then_some(char::from(self.separator)));
    }

    /// Adds a cell as it was written, with the file's padding if it has moved to or from the front.
    fn copy_cell(&mut self, position: usize, row: &Row, old: usize) {
        let mut written = row.written_cell(old);
        if self.table.header.is_padded && (position == 0) != (old == 0) {
            self.pad(position);
            written = written.trim_start_matches(' ');
        }
        self.writer.text += written;
    }

    fn pad(&mut self, position: usize) {
        self.writer.text.extend((position > 0 && self.table.header.is_padded).then_some(' '));
    }

    fn header(&mut self) -> Outcome<()> {
        let header = &self.table.header.row;
        if self.keeps_columns() {
            self.writer.text += header.written();
            return Ok(());
        }
        let is_alone = self.slots.len() == 1;
        for position in 0..self.slots.len() {
            self.start_cell(position);
            let (name, old) = (self.slots[position].keys[0].clone(), self.slots[position].old);
            match old.filter(|&old| !is_alone && name.as_text() == Some(header.cell(old).trim())) {
                Some(old) => self.copy_cell(position, header, old),
                None => {
                    self.pad(position);
                    self.writer.cell(
                        &name,
                        is_alone,
                        (0..header.len()).all(|at| header.is_quoted(at)),
                    )?;
                }
            }
        }
        Ok(())
    }

    /// A cell that is new is quoted if the same cell of `model` is, for no need.
    fn row(
        &mut self,
        row: &Value,
        original: Option<&Original>,
        model: Option<&Row>,
    ) -> Outcome<()> {
        let is_kept = |slot: &Slot| {
            let Some(original) = original.filter(|_| slot.old.is_some()) else { return false };
            let (old, new) = (slot.value(&original.values), slot.value(row));
            old == new || (old.as_text() == Some("") && new.is_nil())
        };
        let kept: Vec<bool> = self.slots.iter().map(is_kept).collect();
        if let Some(original) = original.filter(|_| self.keeps_columns() && !kept.contains(&false))
        {
            self.writer.text += original.row.written();
            return Ok(());
        }
        let is_alone = self.slots.len() == 1;
        let is_empty = self.slots.iter().all(|slot| is_blank_value(slot.value(row)));
        for (position, is_kept) in kept.into_iter().enumerate() {
            self.start_cell(position);
            let (old, value) = (self.slots[position].old, self.slots[position].value(row));
            match original.zip(old) {
                Some((original, old)) if is_kept && !is_empty && !is_alone => {
                    self.copy_cell(position, &original.row, old);
                }
                _ => {
                    let is_quoted = model.zip(old).is_some_and(|(model, old)| {
                        let needs = [char::from(self.separator), '"', '\n', '\r'];
                        model.is_quoted(old)
                            && !model.cell(old).is_empty()
                            && !model.cell(old).contains(needs)
                    });
                    self.pad(position);
                    let wants_quotes = if is_empty { position == 0 } else { is_quoted };
                    self.writer.cell(&self.localised(value, old), is_alone, wants_quotes)?;
                }
            }
        }
        Ok(())
    }

    /// In a file with semicolons a number takes the decimal mark of its column, or else of the file.
    fn localised(&self, value: &Value, column: Option<usize>) -> Value {
        if self.separator != b';' || !value.is_number() {
            return value.clone();
        }
        let columns = &self.table.columns;
        let has_commas = match column.map(|at| &columns[at]) {
            Some(column) if column.has_points() => false,
            _ => columns.iter().any(|column| column.first_with(Mark::Comma).is_some()),
        };
        if has_commas { value.to_string().replace('.', ",").into() } else { value.clone() }
    }

    /// Refuses a text that would load as another table.
    fn check(&self, text: &str, rows: usize, is_tsv: bool) -> Attempt<()> {
        let source = Held::from(text.to_owned());
        let cause = match Table::survey(&source, is_tsv, Rules::Load, &mut Findings::default()) {
            Ok(new)
                if (new.rows, new.header.skipped, new.header.width)
                    == (rows, self.table.header.skipped, self.slots.len()) =>
            {
                return Ok(());
            }
            Ok(_) => "its header or its rows would be taken for others".to_owned(),
            Err(failure) => failure.into_cause()?,
        };
        let refusal = "written as the file is, the rows would not load back";
        Err(format!("{refusal}: {cause}; save them under a new name").into())
    }
}
