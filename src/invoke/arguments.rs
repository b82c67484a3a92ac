//! Turning a word of the command line into a value of a parameter's type.

use crate::resolve::Type;
use crate::runtime::stack::descend;
use crate::syntax::ast::Bound;
use crate::value::Value;

/// The error says what was expected, and what came.
type Parsed<T = Value> = Result<T, String>;

pub fn parse(word: &str, kind: &Type) -> Parsed {
    match concrete(kind) {
        Type::Optional(_) if word == "nil" => Ok(Value::NIL),
        Type::Optional(inner) => parse(word, inner),
        Type::List(item) => list(word, item),
        Type::Any if word.starts_with('[') || word.contains(',') => {
            Ok(list(word, &Type::Any).unwrap_or_else(|_| word.into()))
        }
        kind => scalar(word, kind),
    }
}

fn concrete(kind: &Type) -> &Type {
    match kind {
        Type::Letter(_, Bound::Numeric) => &Type::Number,
        Type::Letter(_, Bound::Text) => &Type::Text,
        Type::Letter(..) => &Type::Any,
        _ => kind,
    }
}

fn scalar(word: &str, kind: &Type) -> Parsed {
    let truth = || word.parse::<bool>().ok().map(Value::from);
    let nil = || (word == "nil").then_some(Value::NIL);
    let value = match kind {
        Type::Number => number(word),
        Type::Bool => truth(),
        Type::Any => nil().or_else(truth).or_else(|| number(word)),
        _ => None,
    };
    value.map_or_else(|| text(word, kind), Ok)
}

fn number(word: &str) -> Option<Value> {
    // Rust also reads `inf` and `nan`, which are words here.
    Value::parse_number(word).filter(|number| number.is_big() || number.as_float().is_finite())
}

fn text(word: &str, kind: &Type) -> Parsed {
    let wanted = match kind {
        Type::Text | Type::Any => return Ok(word.into()),
        Type::Sum(words) if words.iter().any(|known| known == word) => return Ok(word.into()),
        Type::Sum(words) => format!("one of {}", words.join(", ")),
        Type::Number => "a number".to_owned(),
        Type::Bool => "true or false".to_owned(),
        _ => return Err(format!("a `{kind}` cannot be given as a word; take text and use `jpar`")),
    };
    Err(format!("expected {wanted}, got {}", Value::from(word).quoted()))
}

/// `[a, b]`, or the same without its brackets.
fn list(word: &str, item: &Type) -> Parsed {
    let mut reader = Reader { rest: word };
    if reader.eat('[') {
        let items = reader.items(item, true)?;
        if reader.rest.trim_start().is_empty() {
            return Ok(items);
        }
    }
    Reader { rest: word }.items(item, false)
}

struct Reader<'a> {
    rest: &'a str,
}

impl Reader<'_> {
    fn eat(&mut self, mark: char) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    fn eat_end(&mut self, in_brackets: bool) -> bool {
        if in_brackets { self.eat(']') } else { self.rest.trim_start().is_empty() }
    }

    fn items(&mut self, kind: &Type, in_brackets: bool) -> Parsed {
        let mut items = Vec::new();
        while !self.eat_end(in_brackets) {
            if !items.is_empty() && !self.eat(',') {
                return Err(match self.rest {
                    "" => "a `[` is never closed".to_owned(),
                    rest => format!("expected a comma before {}", Value::from(rest).quoted()),
                });
            }
            items.push(descend(|| self.item(kind, in_brackets))?);
        }
        Ok(items.into())
    }

    fn item(&mut self, kind: &Type, in_brackets: bool) -> Parsed {
        let present = match kind {
            Type::Optional(inner) => concrete(inner),
            _ => concrete(kind),
        };
        if self.eat('[') {
            return match present {
                Type::List(item) => self.items(item, true),
                Type::Any => self.items(present, true),
                _ => Err(format!("expected an item of type `{kind}`, got a list")),
            };
        }
        if self.rest.starts_with('"') {
            return text(&self.quoted()?, present);
        }
        let end = self.rest.find(|mark| mark == ',' || (in_brackets && mark == ']'));
        let (word, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        self.rest = rest;
        parse(word.trim_end(), kind)
    }

    fn quoted(&mut self) -> Parsed<String> {
        let mut texts = serde_json::Deserializer::from_str(self.rest).into_iter::<String>();
        let Some(Ok(text)) = texts.next() else {
            return Err(format!(
                "{} is not text in JSON's quotes",
                Value::from(self.rest).quoted()
            ));
        };
        self.rest = &self.rest[texts.byte_offset()..];
        Ok(text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::json::{Style, to_string};

    fn json(word: &str, kind: &Type) -> Parsed<String> {
        parse(word, kind).map(|value| to_string(&value, Style::Compact).unwrap())
    }

    #[test]
    fn lists_nest_with_or_without_outer_brackets() {
        let grid = Type::list(Type::list(Type::Number));
        assert_eq!(json("[[1, 2], []]", &grid).unwrap(), "[[1,2],[]]");
        assert_eq!(json("[1,2],[3]", &grid).unwrap(), "[[1,2],[3]]");
    }

    #[test]
    fn empty_items_are_kept() {
        let texts = Type::list(Type::Text);
        assert_eq!(json("a,,b,", &texts).unwrap(), r#"["a","","b",""]"#);
        assert_eq!(json("", &texts).unwrap(), "[]");
    }

    #[test]
    fn a_quoted_item_is_text_whatever_it_looks_like() {
        assert_eq!(json(r#"["1",1,"nil",nil]"#, &Type::Any).unwrap(), r#"["1",1,"nil",null]"#);
    }

    #[test]
    fn malformed_lists_are_refused() {
        for word in ["[a,b", "[[a],[b]]", r#""a"b"#, r#"["a]"#] {
            assert!(json(word, &Type::list(Type::Text)).is_err(), "{word}");
        }
    }

    #[test]
    fn only_finite_decimals_are_numbers() {
        for word in ["inf", "NaN", "1e999", "0x10", "", " 1"] {
            assert!(json(word, &Type::Number).is_err(), "{word}");
        }
    }

    #[test]
    fn a_list_may_nest_very_deep() {
        let word = "[".repeat(100_000) + &"]".repeat(100_000);
        assert_eq!(json(&word, &Type::Any).unwrap(), word);
    }
}
