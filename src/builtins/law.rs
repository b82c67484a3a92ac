//! What the optimiser may take for granted of a builtin.
//!
//! Of a row that has a form with a function, a law about the items themselves holds only for that
//! form: `sort f xs` never looks into an item, but `sort xs` does.

use super::Native;

#[derive(Clone, Copy)]
pub enum Law {
    /// It reads a file as a list. The function takes a [`ReadPlan`](super::ReadPlan) before the
    /// builtin's arguments.
    Reads(Native),
    /// It takes the items of such a container without looking into them, and gives them in these
    /// containers, from the outermost.
    Moves(Container, &'static [Container]),
    /// It neither looks into the items of such a container nor gives them.
    Ignores(Container),
    /// It gives a map of what its function gives for each value.
    MapsValues,
    /// It joins the lists that its function gives.
    Flattens,
    /// It gives as many items as its first argument says, from the start.
    TakesFirst,
    /// It gives all but as many items as its first argument says.
    SkipsFirst,
    /// It gives the items from last to first.
    Reverses,
    /// It gives the whole numbers from a start up to an end, perhaps by a step.
    Counts,
    /// It pairs each item of a list with its position.
    Enumerates,
    /// It pairs the items of two lists, as far as both go.
    Zips,
    /// Its result can be made an item at a time. The function takes the other arguments, and gives
    /// [`Totals`](super::running::Totals).
    Accumulates(Native),
    /// It gives a map of the items with each key. The function gives [`Groups`](super::running::Groups).
    Groups(Native),
    Sorts {
        /// As for [`Law::Accumulates`], for the first so many items of its result.
        top: Native,
        /// Takes the list, the parts of all its keys in one list, how many parts a key has, and how
        /// many items are wanted or else nil. With one part, that is the key.
        by_parts: Native,
    },
    /// It splits a text. The function takes an index after the builtin's arguments, and gives that
    /// piece, or nil if the builtin must be asked.
    Splits(Native),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Container {
    List,
    /// A map's values.
    Map,
    /// The second of a list of two.
    Pair,
}

impl Law {
    pub const KEEPS_ITEMS: Law = Law::Moves(Container::List, &[Container::List]);
    pub const PICKS_ITEM: Law = Law::Moves(Container::List, &[]);
    pub const DIVIDES_ITEMS: Law = Law::Moves(Container::List, &[Container::List, Container::List]);
    pub const LISTS_PAIRS: Law = Law::Moves(Container::Map, &[Container::List, Container::Pair]);
    pub const IGNORES_ITEMS: Law = Law::Ignores(Container::List);
    pub const IGNORES_VALUES: Law = Law::Ignores(Container::Map);
}
