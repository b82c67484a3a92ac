//! Building results that must stay within the size limit of one value.

use crate::limits;
use crate::value::{Outcome, Value, check_size};

/// Refuses a list, or a list of lists, that would hold too many items.
pub fn check_items(count: usize) -> Outcome<()> {
    check_size(count, size_of::<Value>())
}

pub fn list_of(items: impl Iterator<Item = impl Into<Value>>) -> Outcome {
    check_items(items.size_hint().0)?;
    let most = limits::VALUE_BYTES / size_of::<Value>();
    let items: Vec<Value> = items.take(most + 1).map(Into::into).collect();
    check_items(items.len())?;
    Ok(items.into())
}

pub fn concatenated(lists: &[&[Value]]) -> Outcome {
    check_items(lists.iter().map(|list| list.len()).sum())?;
    Ok(lists.concat().into())
}

pub fn text_of(text: String) -> Outcome {
    check_size(text.len(), 1)?;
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
