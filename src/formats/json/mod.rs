//! Values to and from JSON, with no tree in between.

mod error;
mod read;
mod surrogates;
mod vast;
mod write;

pub use error::Error;
pub use read::{forget_shapes, from_tree, parse, parse_file, parse_keeping_ids};
pub use write::{Style, to_indented, to_string, to_tree};

#[cfg(test)]
mod tests {
    use std::rc::Rc;

    use super::*;
    use crate::runtime::limits;
    use crate::value::Value;

    fn rewritten(text: &str, style: Style) -> String {
        to_string(&parse(text).unwrap(), style).unwrap()
    }

    #[test]
    fn objects_with_the_same_keys_share_a_shape_across_texts() {
        let [a, b, c] = [r#"{"x":1,"y":{"z":2}}"#, r#"{"x":3,"y":4}"#, r#"{"xy":5}"#]
            .map(|text| parse(text).unwrap().as_record().unwrap().shape.clone());
        assert!(Rc::ptr_eq(&a, &b));
        assert!(!Rc::ptr_eq(&a, &c));
    }

    #[test]
    fn a_repeated_key_keeps_its_first_place_and_last_value() {
        assert_eq!(rewritten(r#"{"b":1,"":2,"b":3}"#, Style::Compact), r#"{"b":3,"":2}"#);
    }

    #[test]
    fn an_object_may_have_very_many_keys() {
        let members: Vec<_> = (0..100_000).map(|key| format!(r#""key {key}":{key}"#)).collect();
        let text = format!("{{{}}}", members.join(","));
        assert_eq!(rewritten(&text, Style::Compact), text);
    }

    #[test]
    fn a_failed_parse_leaves_nothing_for_the_next() {
        assert!(parse(r#"{"a":[1,{"b":"#).is_err());
        assert_eq!(rewritten(r#"{"c":[2]}"#, Style::Compact), r#"{"c":[2]}"#);
    }

    #[test]
    fn parsing_stops_at_the_depth_limit() {
        let nested = |depth| "[".repeat(depth) + &"]".repeat(depth);
        let deepest = nested(limits::JSON_DEPTH);
        assert_eq!(rewritten(&deepest, Style::Compact), deepest);
        assert!(parse(&nested(limits::JSON_DEPTH + 1)).is_err());
    }

    #[test]
    fn writing_has_no_depth_limit() {
        let deep = (0..200_000).fold(Value::NIL, |inner, _| vec![Value::ok(inner)].into());
        assert_eq!(to_string(&deep, Style::Compact).unwrap().len(), 400_004);
    }

    #[test]
    fn integers_keep_every_digit() {
        let text = format!(
            r#"[9007199254740993,1e+30,"\"18446744073709551617",-18446744073709551617,{},2e+19]"#,
            "7".repeat(400)
        );
        assert_eq!(rewritten(&text, Style::Compact), text);
        let ids = parse_keeping_ids("[9007199254740993,18446744073709551617,12]").unwrap();
        let ids = to_string(&ids, Style::Compact).unwrap();
        assert_eq!(ids, r#"["9007199254740993","18446744073709551617",12]"#);
        assert!(parse("018446744073709551617").is_err());
        assert_eq!(parse("[18446744073709551617 x]").unwrap_err().column, 23);
    }

    #[test]
    fn a_tree_keeps_64_bits() {
        let tree = serde_json::json!({"b": u64::MAX, "a": [i64::MIN, 0.5]});
        assert_eq!(to_tree(&from_tree(&tree).unwrap(), |_| Ok(())).unwrap(), tree);
    }

    #[test]
    fn half_a_surrogate_pair_is_the_replacement_character() {
        let parsed = parse_file(r#"["\ud83d", "\ude00\ud83d\ude00", "\\ud83d"]"#).unwrap();
        assert_eq!(parsed.to_string(), "[\u{FFFD}, \u{FFFD}😀, \\ud83d]");
    }

    #[test]
    fn an_error_names_what_json_lacks() {
        for (text, named) in [
            ("{\n  // no\n}", "comment"),
            ("[1, /* no */ 2]", "comment"),
            ("[1,\n]", "comma after"),
            (r#"{"n":1},"#, "comma after"),
            ("[NaN]", "NaN"),
            ("[-Infinity]", "Infinity"),
            ("```json\n1\n```", "fence"),
        ] {
            assert!(parse(text).unwrap_err().to_string().contains(named), "{text}");
        }
        assert_eq!(parse("[é]").unwrap_err().to_string(), "expected value at line 1 column 2");
    }

    #[test]
    fn styles() {
        let text = r#"{"b":[1,{}],"a":"x"}"#;
        assert_eq!(rewritten(text, Style::Sorted), r#"{"a":"x","b":[1,{}]}"#);
        let pretty = "{\n  \"b\": [\n    1,\n    {}\n  ],\n  \"a\": \"x\"\n}";
        assert_eq!(rewritten(text, Style::Pretty), pretty);
        let results = vec![Value::ok(1.5), Value::err("no")].into();
        assert_eq!(to_string(&results, Style::Compact).unwrap(), r#"[1.5,"no"]"#);
        assert_eq!(to_string(&results, Style::Envelope).unwrap(), r#"[{"ok":1.5},{"err":"no"}]"#);
    }
}
