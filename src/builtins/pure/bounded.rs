//! Building results that must stay within the limits on one value and on a run.

use crate::runtime::{check_size, checkpoint};
use crate::value::{Outcome, Value};

/// Refuses a list, or a list of lists, that would hold too many items.
pub fn check_items(count: usize) -> Outcome<()> {
    check_size(count, size_of::<Value>())
}

/// Each item may take time and memory to make, so the limits are looked at along the way.
pub fn list_of(items: impl Iterator<Item = impl Into<Value>>) -> Outcome {
    let expected = items.size_hint().0;
    check_items(expected)?;
    let mut list = Vec::with_capacity(expected);
    for item in items {
        if list.len() == list.capacity() {
            check_items(list.len() + 1)?;
        }
        checkpoint()?;
        list.push(item.into());
    }
    Ok(list.into())
}

pub fn concatenated(lists: &[&[Value]]) -> Outcome {
    check_items(lists.iter().map(|list| list.len()).sum())?;
    Ok(lists.concat().into())
}

pub fn text_of(text: String) -> Outcome {
    check_size(text.len(), 1)?;
    Ok(text.into())
}

pub fn text_from(mut characters: impl Iterator<Item = char>) -> Outcome {
    let mut text = String::new();
    characters.try_for_each(|it| append(&mut text, it.encode_utf8(&mut [0; 4])))?;
    Ok(text.into())
}

pub fn append(out: &mut String, more: &str) -> Outcome<()> {
    check_size(out.len() + more.len(), 1)?;
    out.push_str(more);
    Ok(())
}

pub fn append_copies(out: &mut String, fill: &str, count: usize) -> Outcome<()> {
    check_size(fill.len().saturating_mul(count).saturating_add(out.len()), 1)?;
    out.push_str(&fill.repeat(count));
    Ok(())
}
