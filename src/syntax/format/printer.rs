//! The printer's state, and the placing of comments, separators and gaps.

use super::Style;
use super::care::{Care, Cares, Part};
use super::original::Original;
use super::page::{Gap, Page};
use crate::diagnostic::Span;
use crate::syntax::ast::{Item, ItemKind, Module, Name};

pub struct Printer<'a> {
    pub page: Page,
    pub original: Option<Original<'a>>,
    pub is_dense: bool,
    pub in_script: bool,
    /// That of the statement being printed.
    pub care: Care,
    cares: &'a Cares,
    parts: Vec<Part>,
    part: Option<usize>,
    next_comment: usize,
}

impl<'a> Printer<'a> {
    pub fn new(original: Option<Original<'a>>, style: Style, cares: &'a Cares) -> Self {
        Printer {
            page: Page::default(),
            original,
            is_dense: style == Style::Dense,
            in_script: false,
            care: Care::Usual,
            cares,
            parts: Vec::new(),
            part: None,
            next_comment: 0,
        }
    }

    pub fn module(mut self, module: &Module) -> (String, Vec<Part>) {
        let mut previous: Option<&Item> = None;
        for item in &module.items {
            self.in_script = matches!(item.kind, ItemKind::Statement(_));
            self.part(item, item.span, |printer| {
                if let Some(previous) = previous {
                    printer.between_items(previous, item);
                }
                printer.line_start(item.span.start, previous.is_some());
                printer.restart_part();
                printer.item(item);
            });
            previous = Some(item);
        }
        self.comments_before(u32::MAX);
        (self.page.finish(), self.parts)
    }

    fn between_items(&mut self, previous: &Item, item: &Item) {
        let is_tall = |item: &Item| {
            use ItemKind::*;
            matches!(item.kind, Function { .. } | Record { .. } | Tool { .. })
        };
        let may_share_line = self.in_script
            && matches!(previous.kind, ItemKind::Statement(_))
            && (self.is_dense || self.care == Care::Utmost);
        if may_share_line && self.written_gap(item.span.start).is_some_and(|gap| gap < Gap::Line) {
            return self.put(";");
        }
        let is_apart = !self.is_dense && (is_tall(previous) || is_tall(item));
        // Comments that a blank line parts from the next item, as `-- run:` often is, stay with this.
        if is_apart && self.written_gap(item.span.start) == Some(Gap::BlankLine) {
            self.comments_before(item.span.start);
        }
        self.page.gap(if is_apart { Gap::BlankLine } else { Gap::Line });
    }

    /// Prints a statement or declaration with its own care, and notes where it is.
    pub fn part<T>(&mut self, node: &T, origin: Span, print: impl FnOnce(&mut Self)) {
        let (key, index) = (std::ptr::from_ref(node).addr(), self.parts.len());
        let outer = (self.part.replace(index), self.care);
        self.parts.push(Part { key, printed: 0..0, parent: outer.0, origin });
        self.restart_part();
        self.care = self.cares.of(key);
        print(self);
        self.parts[index].printed.end = self.page.len();
        (self.part, self.care) = outer;
    }

    fn restart_part(&mut self) {
        if let Some(part) = self.part {
            self.parts[part].printed.start = self.page.next_start();
        }
    }

    pub fn put(&mut self, token: &str) {
        self.page.put(token);
    }

    pub fn name(&mut self, name: &Name) {
        self.put(&name.text);
    }

    pub fn space(&mut self) {
        self.page.gap(Gap::Space);
    }

    /// A space that only the expanded style has.
    pub fn pad(&mut self) {
        if !self.is_dense {
            self.space();
        }
    }

    pub fn padded(&mut self, token: &str) {
        self.pad();
        self.put(token);
        self.pad();
    }

    /// A line break that only the expanded style has.
    pub fn line(&mut self) {
        if !self.is_dense {
            self.page.gap(Gap::Line);
        }
    }

    /// Prints each of `items`, with `between` between them.
    pub fn each<T>(
        &mut self,
        items: &[T],
        between: impl Fn(&mut Self),
        print: impl Fn(&mut Self, &T),
    ) {
        for (index, item) in items.iter().enumerate() {
            if index > 0 {
                between(self);
            }
            print(self, item);
        }
    }

    pub fn comma(&mut self) {
        self.put(",");
        self.pad();
    }

    pub fn indented(&mut self, print: impl FnOnce(&mut Self)) {
        self.page.depth += 1;
        print(self);
        self.page.depth -= 1;
    }

    pub fn written_gap(&self, at: u32) -> Option<Gap> {
        self.original.map(|original| original.gap_before(at))
    }

    /// Whether the source has `mark` just before `at`. `None` if there is no source.
    pub fn written_after(&self, mark: &str, at: u32) -> Option<bool> {
        self.original.map(|original| original.follows(at, mark))
    }

    /// Whether a line of the expanded style starts at `at` because one of the source does.
    pub fn keeps_break(&self, at: u32) -> bool {
        !self.is_dense && self.written_gap(at) >= Some(Gap::Line)
    }

    /// The gap before the token that the source has at `at`, which is `usual` if that may be.
    pub fn gap_at(&mut self, at: u32, usual: Gap) {
        let gap = match self.written_gap(at) {
            Some(written) if self.care == Care::Utmost => written.min(Gap::Space),
            Some(Gap::Touch) if self.is_dense => Gap::Touch,
            _ => usual,
        };
        self.page.gap(gap);
    }

    /// The comments and blank line that come before what the source has at `at`.
    pub fn line_start(&mut self, at: u32, may_be_apart: bool) {
        let had_comments = self.comments_before(at);
        if (may_be_apart || had_comments) && self.keeps_blank_line(at) {
            self.page.gap(Gap::BlankLine);
        }
    }

    fn keeps_blank_line(&self, at: u32) -> bool {
        !self.is_dense && self.written_gap(at) == Some(Gap::BlankLine)
    }

    fn upcoming_comment(&self) -> Option<(Original<'a>, Span)> {
        let original = self.original?;
        Some((original, original.comment(self.next_comment)?))
    }

    pub fn has_comment_before(&self, at: u32) -> bool {
        self.upcoming_comment().is_some_and(|(_, comment)| comment.start < at)
    }

    pub fn comments_before(&mut self, at: u32) -> bool {
        let first = self.next_comment;
        while self.has_comment_before(at) {
            self.comment();
        }
        self.next_comment > first
    }

    /// The comments up to `at`, and those that follow it with no code between while they `belong`.
    pub fn comments_after(&mut self, mut at: u32, belongs: impl Fn(Original, Span) -> bool) {
        self.comments_before(at);
        while let Some((original, comment)) = self.upcoming_comment()
            && original.is_bare(Span { start: at, end: comment.start })
            && belongs(original, comment)
        {
            self.comment();
            at = comment.end;
        }
    }

    /// Whether the next comment comes before any code after `at`.
    pub fn has_comment_after(&self, at: u32) -> bool {
        self.upcoming_comment().is_some_and(|(original, comment)| {
            original.is_bare(Span { start: at, end: comment.start })
        })
    }

    /// An empty block has no position. This finds the `{` of one that holds the next comment.
    pub fn comment_after_opener(&self) -> Option<u32> {
        let (original, comment) = self.upcoming_comment()?;
        let is_inside = comment.start < self.parts[self.part?].origin.end;
        (is_inside && original.follows(comment.start, "{"))
            .then(|| original.token_end_before(comment.start))
    }

    fn comment(&mut self) {
        let Some((original, comment)) = self.upcoming_comment() else { return };
        self.next_comment += 1;
        if self.keeps_blank_line(comment.start) {
            self.page.gap(Gap::BlankLine);
        }
        let trails = original.gap_before(comment.start) < Gap::Line;
        self.page.comment(original.slice(comment).trim_end(), trails);
    }
}
