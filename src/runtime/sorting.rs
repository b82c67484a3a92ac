//! Sorts that a stopped run gives up, leaving the items in any order.
//!
//! The standard sorts cannot be left half way. So a run with limits sorts short pieces and then ever
//! longer ones, in which a stable sort finds the sorted runs and only merges them.

use std::cmp::Ordering;

use super::{Budget, is_stopping};

/// Items in a first piece, if comparing two is quick and if it may not be.
const PIECE: usize = 1 << 20;
const COSTLY_PIECE: usize = 64;

/// Pieces that are merged at a time.
const MERGED: usize = 4;

#[inline]
pub fn sort_by<T>(items: &mut [T], order: impl Fn(&T, &T) -> Ordering) {
    in_pieces(items, PIECE, &order, |piece| piece.sort_by(&order));
}

#[inline]
pub fn sort_unstable_by<T>(items: &mut [T], order: impl Fn(&T, &T) -> Ordering) {
    in_pieces(items, PIECE, &order, |piece| piece.sort_unstable_by(&order));
}

/// As [`sort_by`], where one comparison may take long.
pub fn sort_costly_by<T>(items: &mut [T], order: impl Fn(&T, &T) -> Ordering) {
    in_pieces(items, COSTLY_PIECE, &order, |piece| piece.sort_by(&order));
}

#[inline]
fn in_pieces<T>(
    items: &mut [T],
    mut length: usize,
    order: &impl Fn(&T, &T) -> Ordering,
    sort: impl Fn(&mut [T]),
) {
    if items.len() <= length || !Budget::is_in_force() {
        return sort(items);
    }
    items.chunks_mut(length).take_while(|_| !is_stopping()).for_each(sort);
    while length < items.len() {
        length *= MERGED;
        items.chunks_mut(length).take_while(|_| !is_stopping()).for_each(|it| it.sort_by(order));
    }
}
