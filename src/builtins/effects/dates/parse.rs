//! Reading dates that are written out in full.

use chrono::format::{Fixed, Item, ParseResult, Parsed, StrftimeItems, parse_and_remainder};
use chrono::{DateTime, FixedOffset};

use super::temporal::{Reading, Zone};
use crate::value::Value;

/// A common spelling is one format from each of these in turn. None has only numbers and slashes with
/// the year last, since 03/05/2024 is two dates.
const SPELLINGS: [&[&str]; 4] = [
    &["", "%A, ", "%A "],
    &[
        "%Y-%m-%d",
        "%Y/%m/%d",
        "%Y.%m.%d",
        "%d.%m.%Y",
        "%d/%b/%Y",
        "%d-%b-%Y",
        "%d %B %Y",
        "%B %d, %Y",
        "%B %d %Y",
        "%b %d %T %Y",
        "%b %d %T UTC %Y",
    ],
    &["", " %T%.f", ":%T", "T%T%.f", " %R", " %I:%M %p", " %I:%M:%S %p", ", %I:%M %p"],
    &["", " %#z", " UTC", " GMT", " %#z UTC"],
];

pub fn by_format(text: &str, format: &str, zone: &Zone) -> Result<f64, String> {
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
    let is_local = parsed.offset().is_none() && parsed.timestamp().is_none() && !names_zone;
    let seconds = complete(parsed).map_err(|error| refusal(&error))?.timestamp() as f64;
    let reading = Reading { seconds, is_local };
    reading.epoch(zone).ok_or_else(|| refusal(&"the date is out of range"))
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
fn complete(mut parsed: Parsed) -> ParseResult<DateTime<FixedOffset>> {
    if parsed.timestamp().is_none() {
        let weeks = [parsed.isoweek(), parsed.week_from_mon(), parsed.week_from_sun()];
        if parsed.ordinal().is_none() && weeks == [None; 3] {
            let _ = (parsed.set_month(1), parsed.set_day(1));
        }
        let _ = (parsed.set_ampm(false), parsed.set_hour12(12), parsed.set_minute(0));
    }
    let _ = parsed.set_offset(0);
    parsed.to_datetime()
}

/// A date as mail, logs, git, `date` or English write it.
pub fn common(text: &str) -> Option<Reading> {
    let text = text.strip_prefix('[').and_then(|it| it.strip_suffix(']')).unwrap_or(text);
    let (moment, is_local) = match DateTime::parse_from_rfc2822(text) {
        Ok(moment) => (moment, false),
        Err(_) => {
            let parsed = spelled(text, &SPELLINGS, &Parsed::new())?;
            let is_utc = text.contains("UTC") || text.contains("GMT");
            let is_local = parsed.offset().is_none() && !is_utc;
            (complete(parsed).ok()?, is_local)
        }
    };
    let fraction = f64::from(moment.timestamp_subsec_micros()) / 1e6;
    Some(Reading { seconds: moment.timestamp() as f64 + fraction, is_local })
}

fn spelled(text: &str, parts: &[&[&str]], so_far: &Parsed) -> Option<Parsed> {
    let Some((formats, later)) = parts.split_first() else {
        // `%Y` would take the day of 05/03/24 for a year.
        return (text.is_empty() && so_far.year()? >= 1000).then(|| so_far.clone());
    };
    formats.iter().find_map(|format| {
        let mut parsed = so_far.clone();
        let rest = parse_and_remainder(&mut parsed, text, StrftimeItems::new(format)).ok()?;
        spelled(rest, later, &parsed)
    })
}
