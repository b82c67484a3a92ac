//! Days named in English, by where they lie from another.

use chrono::{Datelike, NaiveDate, Weekday};

use super::calendar::{add_days, add_months};

pub fn day(phrase: &str, today: NaiveDate) -> Option<NaiveDate> {
    let phrase = phrase.to_lowercase();
    let weekday = today.weekday();
    match *phrase.split_whitespace().collect::<Vec<_>>() {
        ["today"] => Some(today),
        ["tomorrow"] => add_days(today, 1),
        ["yesterday"] => add_days(today, -1),
        ["in", count, unit] => add(today, whole(count)?, unit),
        [count, unit, "ago"] => add(today, -whole(count)?, unit),
        ["next", name] => add_days(today, 7 - days_between(name.parse().ok()?, weekday)),
        ["last", name] => add_days(today, days_between(weekday, name.parse().ok()?) - 7),
        ["this", name] => {
            let into_week = |day| days_between(Weekday::Mon, day);
            add_days(today, into_week(name.parse().ok()?) - into_week(weekday))
        }
        [date] => NaiveDate::parse_from_str(date, "%F").ok(),
        _ => None,
    }
}

fn whole(count: &str) -> Option<i64> {
    count.parse::<u32>().ok().map(i64::from)
}

/// From 0 to 6, counting forwards.
fn days_between(from: Weekday, to: Weekday) -> i64 {
    to.days_since(from).into()
}

fn add(day: NaiveDate, count: i64, unit: &str) -> Option<NaiveDate> {
    match unit.strip_suffix('s').unwrap_or(unit) {
        "day" => add_days(day, count),
        "week" => add_days(day, 7 * count),
        "month" => add_months(day, count),
        _ => None,
    }
}
