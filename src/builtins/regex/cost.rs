//! What a pattern may cost at worst, to compile and to search with.

use regex_syntax::ast::{self, Ast, ClassPerlKind, ClassSetBinaryOp, ClassSetItem, Flag, Flags};
use regex_syntax::hir::{Hir, HirKind};

use crate::formats::{Attempt, Failure};
use crate::runtime::{Budget, check_size, limits};

const STEPS_PER_PATTERN_BYTE: usize = 100;

/// The most characters that a class may have, and the most ranges that a named one has.
const ALL_CHARACTERS: usize = char::MAX as usize;
const NAMED_RANGES: usize = 800;

/// The usual engine keeps every group's place for every state. This bounds the one times the other.
const GROUP_TABLE_BYTES: usize = 64 << 20;

/// Compiling cannot be stopped, so a run with limits refuses a pattern that might take seconds.
fn check_steps(steps: usize) -> Attempt<()> {
    match steps > limits::PATTERN_STEPS && Budget::is_in_force() {
        true => {
            Err(Failure::Err("it would take too long to compile; split it into several".into()))
        }
        false => Ok(()),
    }
}

pub fn check_length(pattern: &str) -> Attempt<()> {
    check_steps(pattern.len().saturating_mul(STEPS_PER_PATTERN_BYTE))
}

pub fn check_classes(syntax: &Ast) -> Attempt<()> {
    ast::visit(syntax, Classes::default())
}

/// Adds up the work of making classes. To ignore case, each character of one is looked up.
#[derive(Default)]
struct Classes {
    /// From the first `(?i)` on, wherever that ends.
    ignores_case: bool,
    /// Brackets and set operators that are open. Each looks at all that is in it.
    depth: usize,
    /// Ranges in the outermost open bracket, which are sorted again with each new one.
    open_ranges: usize,
    ranges: usize,
    steps: usize,
}

impl Classes {
    fn add(&mut self, characters: usize, ranges: usize) -> Attempt<()> {
        self.ranges += ranges;
        self.open_ranges = if self.depth == 0 { 0 } else { self.open_ranges + ranges };
        let looked_up = if self.ignores_case { characters * self.depth.max(1) } else { 0 };
        self.steps += ranges + self.open_ranges.min(ALL_CHARACTERS) + looked_up;
        check_steps(self.steps)
    }

    fn note(&mut self, flags: &Flags) {
        self.ignores_case |= flags.flag_state(Flag::CaseInsensitive) == Some(true);
    }
}

impl ast::Visitor for Classes {
    type Output = ();
    type Err = Failure;

    fn finish(self) -> Attempt<()> {
        Ok(check_size(self.ranges, size_of::<[char; 2]>())?)
    }

    fn visit_pre(&mut self, node: &Ast) -> Attempt<()> {
        (self.depth, self.open_ranges) = (0, 0);
        match node {
            Ast::Flags(set) => self.note(&set.flags),
            Ast::Group(group) if let Some(flags) = group.flags() => self.note(flags),
            Ast::ClassBracketed(_) => self.depth = 1,
            Ast::ClassUnicode(_) => self.add(ALL_CHARACTERS, NAMED_RANGES)?,
            Ast::ClassPerl(_) => self.add(0, NAMED_RANGES)?,
            _ => {}
        }
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Attempt<()> {
        match item {
            ClassSetItem::Empty(_) | ClassSetItem::Union(_) => Ok(()),
            ClassSetItem::Literal(_) => self.add(1, 1),
            ClassSetItem::Range(it) => self.add(it.end.c as usize - it.start.c as usize, 1),
            ClassSetItem::Ascii(it) => self.add(if it.negated { ALL_CHARACTERS } else { 128 }, 4),
            ClassSetItem::Unicode(_) => self.add(ALL_CHARACTERS, NAMED_RANGES),
            ClassSetItem::Perl(it) => match it.kind {
                _ if it.negated => self.add(ALL_CHARACTERS, NAMED_RANGES),
                ClassPerlKind::Word => self.add(ALL_CHARACTERS / 64, NAMED_RANGES),
                ClassPerlKind::Digit | ClassPerlKind::Space => self.add(0, NAMED_RANGES / 10),
            },
            ClassSetItem::Bracketed(it) => {
                self.add(if it.negated { ALL_CHARACTERS } else { 0 }, 0)?;
                self.depth += 1;
                Ok(())
            }
        }
    }

    fn visit_class_set_item_post(&mut self, item: &ClassSetItem) -> Attempt<()> {
        self.depth -= usize::from(matches!(item, ClassSetItem::Bracketed(_)));
        Ok(())
    }

    fn visit_class_set_binary_op_pre(&mut self, _: &ClassSetBinaryOp) -> Attempt<()> {
        self.depth += 1;
        Ok(())
    }

    fn visit_class_set_binary_op_post(&mut self, _: &ClassSetBinaryOp) -> Attempt<()> {
        self.depth -= 1;
        Ok(())
    }
}

/// A search may be at every position of the pattern at once, with a copy of the groups for each.
pub fn steps_per_byte(tree: &Hir, automaton_bytes: usize) -> usize {
    let groups = tree.properties().explicit_captures_len();
    match automaton_bytes.saturating_mul(groups) > GROUP_TABLE_BYTES {
        true => usize::MAX,
        false => positions(tree).saturating_mul(1 + groups / 4),
    }
}

/// The parser bounds how deep this goes.
fn positions(tree: &Hir) -> usize {
    match tree.kind() {
        HirKind::Empty | HirKind::Class(_) | HirKind::Look(_) => 1,
        HirKind::Literal(literal) => literal.0.len(),
        HirKind::Repetition(it) => {
            positions(&it.sub).saturating_mul(it.max.unwrap_or(it.min).max(1) as usize)
        }
        HirKind::Capture(group) => positions(&group.sub),
        HirKind::Concat(parts) | HirKind::Alternation(parts) => {
            parts.iter().map(positions).fold(0, usize::saturating_add)
        }
    }
}
