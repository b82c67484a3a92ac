//! Dates, which programs hold as seconds since 1970 began in UTC.

mod parse;
mod relative;

use std::fmt::Write;

use chrono::{DateTime, Datelike, Days, Months, NaiveDate, NaiveTime, Utc, Weekday};
use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::builtins::context::warn;
use crate::builtins::row::{native, open, reserved};
use crate::builtins::{Builtin, Context, Trait};
use crate::diagnostic::Code;
use crate::runtime::{Fault, check_size};
use crate::value::{Outcome, Value};

const FORMAT: Trait = Trait::DoubtsLiteral(1, |format| {
    let has_letters =
        ["YY", "yy", "MM", "mm", "DD", "dd", "HH"].iter().any(|it| format.contains(it));
    (has_letters && !format.contains('%')).then_some((
        "this date format has no `%`, so all of it is plain text",
        "write `%F` for 2024-03-05, or build it from `%Y %m %d %H %M %S`",
    ))
});

pub static ROWS: &[Builtin] = &[
    reserved("dtfmt", &[native("epoch:n fmt:t>R t t", format)])
        .traits(&[FORMAT])
        .doc("Epoch seconds as text in UTC, by a strftime format.")
        .example(r#"dtfmt!! 86400 "%F %a""#, "1970-01-02 Fri"),
    reserved("dtparse", &[native("text:t fmt:t>R n t", parse_by_format)])
        .traits(&[FORMAT])
        .doc("Epoch seconds of text in a strftime format; UTC unless it has an offset.")
        .example(r#"dtparse!! "2/1/1970" "%d/%m/%Y""#, "86400"),
    open("date", &[native("text:t>R n t", |_, arguments| Ok(parse::iso(&arguments[0])?.into()))])
        .doc("Epoch seconds of an ISO 8601 date or time; UTC unless it has an offset.")
        .example(r#"date!! "1970-01-01T02:00+01:00""#, "3600"),
    open("dtparse-rel", &[native("text:t base:n>R n t", parse_relative)])
        .doc("Midnight of a day such as \"tomorrow\", \"3 weeks ago\" or \"next fri\", seen from `base`.")
        .example(r#"dtparse-rel!! "in 2 days" 0"#, "172800"),
    open("add-mo", &[native("epoch:n months:n>n", months_later)])
        .doc("Midnight some months later, on the same day or the month's last.")
        .example(r#"dtfmt!! (add-mo (date!! "2024-01-31") 1) "%F""#, "2024-02-29"),
    open("last-dom", &[native("epoch:n>n", last_of_month)])
        .doc("Midnight of the last day of the month.")
        .example(r#"dtfmt!! (last-dom 0) "%F""#, "1970-01-31"),
    open("next-business-day", &[native("epoch:n>n", next_business_day)])
        .doc("Midnight of the next day that is a Monday to Friday.")
        .example(r#"dtfmt!! (next-business-day 86400) "%a %F""#, "Mon 1970-01-05"),
    open("day-of-week", &[native("epoch:n>n", day_of_week)])
        .doc("The day of the week, from 0 for Sunday.")
        .example("day-of-week 0", "4"),
    open("tz-offset", &[native("tz:t epoch:n>R n t", zone_offset)])
        .doc("Seconds by which an IANA time zone is ahead of UTC at some moment.")
        .example(r#"tz-offset!! "Asia/Tokyo" 0"#, "32400"),
];

/// To the microsecond, beyond which a float of today's size holds only noise.
fn moment(epoch: f64) -> Option<DateTime<Utc>> {
    let micros = ((epoch - epoch.floor()) * 1e6).round().min(999_999.0) as u32;
    DateTime::from_timestamp(epoch.floor() as i64, micros * 1000).filter(|_| epoch.is_finite())
}

fn out_of_range(epoch: &Value) -> String {
    format!("timestamp out of range ({epoch})")
}

fn day(epoch: &Value) -> Outcome<NaiveDate> {
    let moment = moment(epoch.number()?).ok_or_else(|| Fault::argument(out_of_range(epoch)))?;
    Ok(moment.date_naive())
}

fn midnight(day: NaiveDate) -> f64 {
    day.and_time(NaiveTime::MIN).and_utc().timestamp() as f64
}

fn midnight_in_range(day: Option<NaiveDate>) -> Outcome {
    day.map(|day| midnight(day).into()).ok_or_else(|| Fault::argument("the date is out of range"))
}

fn add_months(day: NaiveDate, months: i64) -> Option<NaiveDate> {
    let distance = Months::new(months.unsigned_abs().try_into().ok()?);
    if months < 0 { day.checked_sub_months(distance) } else { day.checked_add_months(distance) }
}

fn format(_: &mut Context, arguments: &mut [Value]) -> Outcome {
    let (epoch, format) = (arguments[0].number()?, arguments[1].text()?);
    let Some(moment) = moment(epoch) else {
        return Ok(Value::err(format!("dtfmt: {}", out_of_range(&arguments[0]))));
    };
    // `%+` grows the most.
    check_size(format.len(), 20)?;
    let mut text = String::new();
    Ok(match write!(text, "{}", moment.format(format)) {
        Ok(()) => Value::ok(text),
        Err(_) => Value::err(format!("dtfmt: {format:?} is not a valid format")),
    })
}

fn parse_by_format(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    const YEAR_100: f64 = -59_011_459_200.0;
    let (text, format) = (arguments[0].text()?, arguments[1].text()?);
    let seconds = parse::by_format(text, format);
    if let Some(moment) =
        seconds.as_ref().ok().filter(|it| **it < YEAR_100).and_then(|it| moment(*it))
        && moment.year() >= 0
        && !text.contains(&format!("{:04}", moment.year()))
        && !std::mem::replace(&mut context.remarks.has_met_short_year, true)
    {
        let (text, year) = (arguments[0].quoted(), moment.year());
        let message =
            format!("`dtparse` read {text} as in the year {year}; `%y` reads a year of two digits");
        warn(&*context.host, Code::W105, &message);
    }
    Ok(seconds.into())
}

fn parse_relative(_: &mut Context, arguments: &mut [Value]) -> Outcome {
    let (text, base) = (arguments[0].text()?, arguments[1].number()?);
    let Some(base) = moment(base) else { return Ok(Value::err(out_of_range(&arguments[1]))) };
    let refusal = || {
        let forms = "\"today\", \"3 days ago\", \"in 2 weeks\", \"next fri\" or \"2024-03-05\"";
        format!("{} is not a day such as {forms}", arguments[0].quoted())
    };
    Ok(relative::day(text, base.date_naive()).map(midnight).ok_or_else(refusal).into())
}

fn months_later(_: &mut Context, arguments: &mut [Value]) -> Outcome {
    let (day, months) = (day(&arguments[0])?, arguments[1].number()?);
    midnight_in_range(add_months(day, months as i64).filter(|_| !months.is_nan()))
}

fn last_of_month(_: &mut Context, arguments: &mut [Value]) -> Outcome {
    let day = day(&arguments[0])?;
    midnight_in_range(day.with_day(day.num_days_in_month().into()))
}

fn next_business_day(_: &mut Context, arguments: &mut [Value]) -> Outcome {
    let day = day(&arguments[0])?;
    let days = match day.weekday() {
        Weekday::Fri => 3,
        Weekday::Sat => 2,
        _ => 1,
    };
    midnight_in_range(day.checked_add_days(Days::new(days)))
}

fn day_of_week(_: &mut Context, arguments: &mut [Value]) -> Outcome {
    Ok(f64::from(day(&arguments[0])?.weekday().num_days_from_sunday()).into())
}

fn zone_offset(_: &mut Context, arguments: &mut [Value]) -> Outcome {
    let (name, epoch) = (arguments[0].text()?, arguments[1].number()?);
    // The database ignores case, and ilo does not.
    let Some(zone) = TimeZone::get(name).ok().filter(|zone| zone.iana_name() == Some(name)) else {
        return Ok(Value::err(format!("unknown time zone {}", arguments[0].quoted())));
    };
    let moment = moment(epoch).and_then(|moment| Timestamp::from_second(moment.timestamp()).ok());
    let offset = moment.map(|moment| f64::from(zone.to_offset(moment).seconds()));
    Ok(offset.ok_or_else(|| out_of_range(&arguments[1])).into())
}
