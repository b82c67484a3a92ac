//! Reading dates that are written out in full.

use chrono::format::{Fixed, Item, ParseResult, Parsed, StrftimeItems};
use jiff::civil::Time;
use jiff::fmt::temporal::Pieces;
use jiff::tz::Offset;

use crate::value::{Outcome, Value};

pub fn by_format(text: &str, format: &str) -> Result<f64, String> {
    let refusal = |cause: &dyn std::fmt::Display| {
        format!("dtparse: {} does not fit {format:?}: {cause}", Value::from(text).quoted())
    };
    let mut parsed = Parsed::new();
    let items = StrftimeItems::new(format).map(allowing_z);
    chrono::format::parse(&mut parsed, text, items.clone()).map_err(|error| refusal(&error))?;
    // chrono passes over a zone's name, which would leave the time hours off.
    let names_zone = items.into_iter().any(|item| item == Item::Fixed(Fixed::TimezoneName));
    let is_utc = || text.ends_with('Z') || ["UTC", "GMT"].iter().any(|name| text.contains(name));
    if names_zone && parsed.offset().is_none() && !is_utc() {
        return Err(refusal(&"%Z reads only UTC and GMT; use an offset and %z"));
    }
    complete(parsed).map(|seconds| seconds as f64).map_err(|error| refusal(&error))
}

/// Only chrono's `%#z` reads `Z` as well as an offset.
fn allowing_z(item: Item) -> Item {
    match item {
        Item::Fixed(Fixed::TimezoneOffset | Fixed::TimezoneOffsetColon) => {
            StrftimeItems::new("%#z").next().unwrap_or(item)
        }
        _ => item,
    }
}

/// Takes whatever is missing to be the first of its kind. A field that is set already stays as it is.
fn complete(mut parsed: Parsed) -> ParseResult<i64> {
    if parsed.timestamp().is_none() {
        let weeks = [parsed.isoweek(), parsed.week_from_mon(), parsed.week_from_sun()];
        if parsed.ordinal().is_none() && weeks == [None; 3] {
            let _ = (parsed.set_month(1), parsed.set_day(1));
        }
        let _ = (parsed.set_ampm(false), parsed.set_hour12(12), parsed.set_minute(0));
    }
    let _ = parsed.set_offset(0);
    Ok(parsed.to_datetime()?.timestamp())
}

pub fn iso(text: &Value) -> Outcome<Result<f64, String>> {
    let seconds = Pieces::parse(text.text()?.trim()).ok().and_then(|pieces| {
        let unzoned = pieces.time_zone_annotation().is_none().then_some(Offset::UTC);
        let time = pieces.date().to_datetime(pieces.time().unwrap_or(Time::midnight()));
        let utc = jiff::civil::date(1970, 1, 1).to_datetime(Time::midnight());
        let offset = pieces.to_numeric_offset().or(unzoned)?;
        Some(time.duration_since(utc).as_secs_f64() - f64::from(offset.seconds()))
    });
    Ok(seconds.ok_or_else(|| {
        format!(
            "{} is not an ISO 8601 date such as 2024-03-05; `dtparse` reads others",
            text.quoted()
        )
    }))
}
