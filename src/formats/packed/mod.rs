//! Values as bytes, for the store and for checkpoints. Files hold this format, so a tag never
//! changes its meaning.
//!
//! The bytes are a program for a stack machine: parts come first, and then the tag that joins them.
//! So neither side recurses. What is shared is written once, and named by its number after that.

mod read;
mod write;

pub use read::{unpack, unpack_state};
pub use write::{pack, pack_state};

mod tag {
    pub const NIL: u8 = 0;
    pub const FALSE: u8 = 1;
    pub const TRUE: u8 = 2;
    pub const UNSET: u8 = 3;
    /// Eight bytes follow.
    pub const FLOAT: u8 = 4;
    /// A count follows this tag and the next seven.
    pub const NATURAL: u8 = 5;
    /// The count is of the bytes that follow.
    pub const TEXT: u8 = 6;
    pub const LIST: u8 = 7;
    pub const MAP: u8 = 8;
    /// The count is the number of its shape.
    pub const RECORD: u8 = 9;
    /// Takes a type's name (nil for none, true for JSON, false for a loose row) and that many names,
    /// and numbers the shape.
    pub const SHAPE: u8 = 10;
    /// Takes a function's number and name, and that many captures.
    pub const CLOSURE: u8 = 11;
    /// The value that was kept under this number.
    pub const AGAIN: u8 = 12;
    /// Gives the last value the next number.
    pub const KEEP: u8 = 13;
    pub const OK: u8 = 14;
    pub const ERR: u8 = 15;
    pub const BARE_VARIANT: u8 = 16;
    pub const VARIANT: u8 = 17;
    /// A shared variable. It may come to hold itself, so it starts empty.
    pub const CELL: u8 = 18;
    /// Takes a shared variable and what it holds.
    pub const FILL: u8 = 19;
    /// A whole number past 2^53: a count of bytes, then those in two's complement, low ones first.
    pub const BIG: u8 = 20;
    /// Takes a float and the text that it prints as.
    pub const SPELLED: u8 = 21;
    /// A handle into the object heap. The count is the number of its slot.
    pub const OBJECT: u8 = 32;
    /// A count follows: twice its number, and one more if its run has ended.
    pub const TASK: u8 = 30;
    pub const CHANNEL: u8 = 31;
}

#[cfg(test)]
mod tests {
    use rand::rngs::StdRng;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::formats::json;
    use crate::value::{Closure, Map, Shape, ShapeKind, Value, Variant};

    fn copied(value: &Value) -> Value {
        unpack(&pack(value).unwrap()).unwrap()
    }

    fn sample() -> Value {
        let point = Shape::new(ShapeKind::Named("point".into()), ["y".into(), "x".into()]);
        let long = Value::from("a text that is held twice: é");
        Value::from(vec![
            Value::from_iter([0.0, -0.0, 300.0, -1.5, 1e300, f64::NAN, f64::NEG_INFINITY]),
            Value::from_iter([
                Value::from(i128::MIN),
                u64::MAX.into(),
                Value::spelled(3.1, "3.10"),
            ]),
            Value::record(point.clone(), [long.clone(), Value::NIL]),
            Value::record(point, [long, Value::TRUE]),
            json::parse(r#"{"b":{"":[]},"a":false}"#).unwrap(),
            Map::from_iter([(Value::from_iter([1.0]), Value::ok(Value::err("no")))]).into(),
            Variant { tag: "none".into(), payload: None }.into(),
            Variant { tag: "some".into(), payload: Some(Value::NIL) }.into(),
        ])
    }

    #[test]
    fn data_comes_back_the_same() {
        let copy = copied(&sample());
        assert_eq!(copy.to_string(), sample().to_string());
        let numbers = copy.as_list().unwrap()[0].as_list().unwrap();
        assert!(numbers[1].as_float().is_sign_negative() && numbers[5].as_float().is_nan());
    }

    #[test]
    fn a_map_keeps_its_written_order() {
        let keys = ["m", "z", "a"].map(Value::from);
        let copy =
            copied(&keys.iter().map(|key| (key.clone(), Value::NIL)).collect::<Map>().into());
        assert!(copy.as_map().unwrap().iter().map(|(key, _)| key).eq(&keys));
    }

    #[test]
    fn sharing_is_kept_and_depth_is_no_limit() {
        let doubled = (0..200_000).fold(Value::NIL, |inner, _| vec![inner.clone(), inner].into());
        let copy = copied(&doubled);
        let halves = copy.as_list().unwrap();
        assert!(halves[0].is(&halves[1]));
        assert_eq!(pack(&copy).unwrap(), pack(&doubled).unwrap());
    }

    #[test]
    fn a_closure_may_hold_itself_but_is_no_data() {
        let cell = Value::shared(Value::NIL);
        let closure =
            Value::from(Closure { function: 7, name: None, captures: [cell.clone()].into() });
        cell.as_shared().unwrap().replace(closure.clone());
        let bytes = pack_state([&closure, &Value::UNSET]).unwrap();
        let copy = unpack_state(&bytes, &mut |closure| Some(closure.into()), None).unwrap();
        let held = copy[0].as_closure().unwrap().captures[0].as_shared().unwrap();
        assert!(held.borrow().is(&copy[0]) && copy[1].is_unset());
        assert!(unpack_state(&bytes, &mut |_| None, None).is_none());
        assert!(pack(&closure).is_err() && unpack(&pack_state([&closure]).unwrap()).is_none());
    }

    #[test]
    fn damaged_bytes_are_refused_or_make_a_sound_value() {
        let (bytes, mut random) = (pack(&sample()).unwrap(), StdRng::seed_from_u64(8));
        let mut refused = 0;
        for _ in 0..20_000 {
            let mut bytes = bytes.clone();
            let at = random.random_range(0..bytes.len());
            bytes[at] = if random.random() { random.random() } else { random.random_range(0..20) };
            match unpack(&bytes) {
                Some(value) => assert_eq!(copied(&value).to_string(), value.to_string()),
                None => refused += 1,
            }
        }
        assert!(refused > 1000);
    }
}
