//! Declarations, signatures and types.

use super::care::Care;
use super::literal::{number, quoted};
use super::page::Gap;
use super::printer::Printer;
use crate::runtime::stack::descend;
use crate::syntax::ast::{
    Bound, Choice, Expr, Generic, Item, ItemKind, Name, Param, Signature, Type,
};

impl Printer<'_> {
    pub(super) fn item(&mut self, item: &Item) {
        match &item.kind {
            ItemKind::Pragma => {
                let written = self.original.map_or("26", |original| original.slice(item.span));
                let last_line = written.lines().next_back().unwrap_or_default();
                self.put("^");
                self.put(last_line.trim_start_matches('^').trim());
            }
            ItemKind::Use { path, choice: Some(choice), .. } => self.choice(path, choice),
            ItemKind::Use { prefix, path, names, .. } => self.import(prefix.as_ref(), path, names),
            ItemKind::Alias { name, target } => {
                self.put("alias");
                self.name(name);
                self.kind(target);
            }
            ItemKind::Record { name, fields } => self.record_type(name, fields, item.span.end),
            ItemKind::Union { name, generics, variants } => self.union(name, generics, variants),
            ItemKind::Tool { name, description, signature, timeout, retry } => {
                self.put("tool");
                self.name(name);
                self.pad();
                self.put(&quoted(description, false));
                self.indented(|printer| printer.tool(signature, *timeout, *retry));
            }
            ItemKind::Function { name, generics, signature, effects, body } => {
                self.name(name);
                self.generics(generics, Self::space);
                if !signature.params.is_empty() {
                    self.space();
                }
                self.signature(signature);
                if let Some(set) = effects {
                    self.space();
                    self.put(&set.to_string());
                }
                self.body(body.as_deref().unwrap_or_default(), effects.is_some(), item.span.end);
            }
            ItemKind::Statement(statement) => self.statement(statement),
        }
    }

    fn body(&mut self, body: &[Expr], follows_effects: bool, end: u32) {
        let is_written_bare =
            |first: &Expr| self.written_after("{", first.span.start) == Some(false);
        if body.first().is_none_or(|first| self.care == Care::Utmost && !is_written_bare(first)) {
            if follows_effects {
                self.put(";");
            }
            self.pad();
            return self.block(body, true);
        }
        if self.is_dense {
            self.put(";");
        }
        self.line();
        self.indented(|printer| {
            printer.statements(body, !printer.is_dense, false);
            printer.comments_after(end, |original, comment| original.is_indented(comment.start));
        });
    }

    fn import(&mut self, prefix: Option<&Name>, path: &str, names: &Option<Vec<Name>>) {
        self.put("use");
        self.space();
        if let Some(prefix) = prefix {
            self.name(prefix);
            self.put(":");
        }
        self.put(&quoted(path, false));
        if let Some(names) = names {
            self.space();
            self.put("[");
            self.each(names, Self::space, Self::name);
            self.put("]");
        }
    }

    fn choice(&mut self, path: &str, Choice { predicate, otherwise }: &Choice) {
        let (path, otherwise) = (quoted(path, false), quoted(otherwise, false));
        let words = ["use", &format!("?{}", predicate.word()), &path, ":", &otherwise];
        self.each(&words, Self::space, |printer, word| printer.put(word));
    }

    fn record_type(&mut self, name: &Name, fields: &[Param], end: u32) {
        self.put("type");
        self.name(name);
        self.pad();
        self.put("{");
        self.indented(|printer| {
            let between = |printer: &mut Self| {
                if printer.is_dense {
                    printer.put(";");
                }
            };
            printer.each(fields, between, |printer, Param { name, kind }| {
                printer.line();
                printer.comments_before(name.span.start);
                printer.name(name);
                printer.put(":");
                printer.pad();
                printer.kind(kind);
            });
            printer.comments_before(end);
        });
        if !fields.is_empty() {
            self.line();
        }
        self.put("}");
    }

    fn union(&mut self, name: &Name, generics: &[Generic], variants: &[(Name, Option<Type>)]) {
        self.put("type");
        self.name(name);
        self.generics(generics, Self::comma);
        self.page.gap(Gap::Touch);
        self.padded("=");
        self.each(
            variants,
            |printer| printer.padded("|"),
            |printer, (name, payload)| {
                printer.name(name);
                if let Some(payload) = payload {
                    printer.put("(");
                    printer.kind(payload);
                    printer.put(")");
                }
            },
        );
    }

    fn tool(&mut self, signature: &Signature, timeout: Option<f64>, retry: Option<f64>) {
        if !signature.params.is_empty() {
            self.space();
            self.line();
        }
        self.signature(signature);
        let options = [("timeout:", timeout), ("retry:", retry)];
        let options: Vec<_> = options.iter().filter_map(|&(key, it)| Some((key, it?))).collect();
        if !options.is_empty() {
            self.space();
            self.line();
        }
        self.each(&options, Self::comma, |printer, (key, value)| {
            printer.put(key);
            printer.pad();
            printer.put(&number(*value));
        });
    }

    fn generics(&mut self, generics: &[Generic], between: fn(&mut Self)) {
        if generics.is_empty() {
            return;
        }
        self.put("<");
        self.each(generics, between, |printer, Generic { letter, bound }| {
            printer.name(letter);
            match bound {
                Bound::Any => {}
                Bound::Comparable => printer.put(":comparable"),
                Bound::Numeric => printer.put(":numeric"),
                Bound::Text => printer.put(":text"),
            }
        });
        self.put(">");
    }

    pub(super) fn signature(&mut self, Signature { params, returns }: &Signature) {
        self.each(params, Self::space, |printer, Param { name, kind }| {
            printer.name(name);
            printer.put(":");
            printer.kind(kind);
        });
        self.padded(">");
        self.kind(returns);
    }

    fn kind(&mut self, kind: &Type) {
        let (letter, parts): (_, Vec<&Type>) = match kind {
            Type::Any => return self.put("_"),
            Type::Named(name) => return self.name(name),
            Type::Sum(words) => {
                self.put("S");
                return words.iter().for_each(|word| self.name(word));
            }
            Type::List(item) => ("L", vec![item]),
            Type::Optional(inner) => ("O", vec![inner]),
            Type::Result(ok, err) => ("R", vec![ok, err]),
            Type::Map(key, value) => ("M", vec![key, value]),
            Type::Function(params, result) => ("F", params.iter().chain([&**result]).collect()),
        };
        self.put(letter);
        for (index, part) in parts.iter().enumerate() {
            let is_enclosed = match part {
                Type::Any | Type::Named(_) => false,
                _ => !self.is_dense || (index + 1 < parts.len() && runs_on(part)),
            };
            self.pad();
            if is_enclosed {
                self.put("(");
            }
            descend(|| self.kind(part));
            if is_enclosed {
                self.put(")");
            }
        }
    }
}

/// Whether it ends in a list of types or words, which would take whatever followed.
fn runs_on(mut kind: &Type) -> bool {
    loop {
        kind = match kind {
            Type::Any | Type::Named(_) => return false,
            Type::Sum(_) | Type::Function(..) => return true,
            Type::List(last) | Type::Optional(last) => last,
            Type::Result(_, last) | Type::Map(_, last) => last,
        };
    }
}
