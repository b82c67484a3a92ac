//! Giving each column a name of its own.

use foldhash::{HashMap, HashSet};

/// The names for a header's cells, trimmed. A second empty one is `column3`, by its position, and a
/// second `x` is `x_2`.
pub fn column_names(cells: &[&str]) -> Vec<String> {
    let mut taken: HashSet<String> = cells.iter().map(|cell| cell.trim().to_owned()).collect();
    let mut counts = HashMap::<&str, usize>::default();
    let mut names = Vec::new();
    for (position, cell) in cells.iter().map(|cell| cell.trim()).enumerate() {
        let count = counts.entry(cell).or_default();
        *count += 1;
        let mut name = match cell {
            _ if *count == 1 => {
                names.push(cell.to_owned());
                continue;
            }
            "" => format!("column{}", position + 1),
            _ => format!("{cell}_{count}"),
        };
        while !taken.insert(name.clone()) {
            name = if cell.is_empty() { name + "_" } else { format!("{cell}_{}", *count + 1) };
            *count += 1;
        }
        names.push(name);
    }
    names
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_made_name_never_takes_a_written_one() {
        let names = column_names(&["", "x", " x ", "", "x_2", "x", "column4"]);
        assert_eq!(names, ["", "x", "x_3", "column4_", "x_2", "x_4", "column4"]);
    }
}
