//! Giving each column a name of its own.

use foldhash::{HashMap, HashSet};

/// The names for a header's cells, trimmed. A second empty one is `column3`, by its position, and a
/// second `x` is `x_2`.
pub fn column_names(cells: &[&str]) -> Vec<String> {
    let cells: Vec<_> = cells.iter().map(|cell| cell.trim()).enumerate().collect();
    names_by_position(&cells).into_iter().map(|(_, name)| name).collect()
}

/// The same for some of a header's cells, each with its position.
pub(super) fn names_by_position(cells: &[(usize, &str)]) -> Vec<(usize, String)> {
    let mut taken: HashSet<String> = cells.iter().map(|(_, cell)| (*cell).to_owned()).collect();
    let mut counts = HashMap::<&str, usize>::default();
    let mut names = Vec::new();
    for &(position, cell) in cells {
        let count = counts.entry(cell).or_default();
        *count += 1;
        let mut name = match cell {
            _ if *count == 1 => {
                names.push((position, cell.to_owned()));
                continue;
            }
            "" => format!("column{}", position + 1),
            _ => format!("{cell}_{count}"),
        };
        while !taken.insert(name.clone()) {
            name = if cell.is_empty() { name + "_" } else { format!("{cell}_{}", *count + 1) };
            *count += 1;
        }
        names.push((position, name));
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
