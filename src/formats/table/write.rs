//! Rows as the text of a table.

use crate::runtime::{Fault, check_size};
use crate::value::{Map, Outcome, Value, View};

pub fn render(rows: &[Value], separator: char) -> Outcome<String> {
    let header = header(rows);
    let mut text = String::new();
    if !header.is_empty() {
        write_row(&mut text, separator, header.iter().map(Some))?;
    }
    for row in rows {
        match row.view() {
            View::List(cells) => write_row(&mut text, separator, cells.iter().map(Some))?,
            View::Record(record) => {
                write_row(&mut text, separator, header.iter().map(|name| record.get(name)))?
            }
            View::Map(map) => {
                write_row(&mut text, separator, header.iter().map(|name| map.get(name)))?
            }
            _ => return Err(Fault::expected("each row to be a list, a record or a map", row)),
        }
    }
    Ok(text)
}

/// The keys of every row that has keys, in order.
fn header(rows: &[Value]) -> Vec<Value> {
    let mut keys = Map::default();
    let mut add = |key: &Value| keys.insert(key.clone(), Value::NIL);
    let mut last_shape = None;
    for row in rows {
        match row.view() {
            View::Record(record)
                if last_shape.replace(record.shape.id()) != Some(record.shape.id()) =>
            {
                record.shape.names().iter().for_each(&mut add);
            }
            View::Map(map) => map.unordered().for_each(|(key, _)| add(key)),
            _ => {}
        }
    }
    keys.sorted().into_iter().map(|(key, _)| key.clone()).collect()
}

fn write_row<'a>(
    text: &mut String,
    separator: char,
    cells: impl ExactSizeIterator<Item = Option<&'a Value>>,
) -> Outcome<()> {
    let is_alone = cells.len() == 1;
    for (position, cell) in cells.enumerate() {
        if position > 0 {
            text.push(separator);
        }
        let start = text.len();
        if let Some(cell) = cell.filter(|cell| !cell.is_nil()) {
            cell.print_to(text)?;
        }
        let cell = &text[start..];
        // Alone in its row, a cell could pass for a blank line, or for cells parted by semicolons.
        let misleads = is_alone && (cell.is_empty() || (separator == ',' && cell.contains(';')));
        if misleads || cell.contains([separator, '"', '\n', '\r']) {
            let quoted = format!("\"{}\"", cell.replace('"', "\"\""));
            text.replace_range(start.., &quoted);
        }
    }
    text.push('\n');
    check_size(text.len(), 1)
}
