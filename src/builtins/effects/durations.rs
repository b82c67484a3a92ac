//! Lengths of time as people write them.

use crate::builtins::row::{native, open};
use crate::builtins::{Builtin, Context, Trait};
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

const MINUTE: f64 = 60.0;
const HOUR: f64 = 60.0 * MINUTE;
const DAY: f64 = 24.0 * HOUR;
const WEEK: f64 = 7.0 * DAY;

pub static ROWS: &[Builtin] = &[
    open("dur-parse", &[native("text:t>R n t", parse)])
        .doc("The seconds in text such as \"1h 30m\" or \"2 weeks, 1 day\".")
        .example(r#"dur-parse!! "1h 1.5 min""#, "3690")
        .traits(&[Trait::UnwrapsAnywhere]),
    open("dur-fmt", &[native("seconds:n>t", format)])
        .doc("Seconds as weeks, days, hours, minutes and seconds.")
        .example("dur-fmt 90061.5", "1 day 1h 1m 1.5s"),
];

fn parse(_: &mut Context, arguments: &mut [Value]) -> Outcome {
    let refusal = || {
        let text = arguments[0].quoted();
        format!("{text} is not a duration: each number needs a unit of w, d, h, m or s")
    };
    Ok(total_seconds(&arguments[0].text()?.to_lowercase()).ok_or_else(refusal).into())
}

fn total_seconds(mut text: &str) -> Option<f64> {
    let (mut total, mut sign) = (None, 1.0);
    let is_digit = |character: char| character.is_ascii_digit();
    while let Some(first) = text.chars().next() {
        if text.strip_prefix('.').unwrap_or(text).starts_with(is_digit) {
            let (number, rest) = split_while(text, |next| is_digit(next) || next == '.');
            let (unit, rest) = split_while(rest.trim_start(), char::is_alphabetic);
            *total.get_or_insert(0.0) += sign * number.parse::<f64>().ok()? * unit_seconds(unit)?;
            text = rest;
            continue;
        }
        match first {
            '-' => sign = -1.0,
            '+' => sign = 1.0,
            _ => {}
        }
        text = &text[first.len_utf8()..];
    }
    total
}

fn split_while(text: &str, belongs: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|character| !belongs(character)).unwrap_or(text.len()))
}

fn unit_seconds(unit: &str) -> Option<f64> {
    match unit {
        "w" | "week" | "weeks" => Some(WEEK),
        "d" | "day" | "days" => Some(DAY),
        "h" | "hr" | "hrs" | "hour" | "hours" => Some(HOUR),
        "m" | "min" | "mins" | "minute" | "minutes" => Some(MINUTE),
        "s" | "sec" | "secs" | "second" | "seconds" => Some(1.0),
        _ => None,
    }
}

fn format(_: &mut Context, arguments: &mut [Value]) -> Outcome {
    let seconds = arguments[0].number()?;
    // Rounding first lets 59.9996 carry into a minute.
    let mut milliseconds = (seconds.abs() * 1000.0).round();
    if !milliseconds.is_finite() {
        return Err(Fault::expected("a finite number", &arguments[0]));
    }
    let mut parts = Vec::new();
    let units = [(WEEK, " week", "s"), (DAY, " day", "s"), (HOUR, "h", ""), (MINUTE, "m", "")];
    for (length, name, plural) in units {
        let count = milliseconds.div_euclid(length * 1000.0);
        milliseconds %= length * 1000.0;
        if count > 0.0 {
            parts.push(format!("{count}{name}{}", if count > 1.0 { plural } else { "" }));
        }
    }
    let sign = if seconds < 0.0 && (milliseconds > 0.0 || !parts.is_empty()) { "-" } else { "" };
    if milliseconds > 0.0 || parts.is_empty() {
        parts.push(format!("{}s", milliseconds / 1000.0));
    }
    Ok(format!("{sign}{}", parts.join(" ")).into())
}
