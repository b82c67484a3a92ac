//! Dates, which programs hold as seconds since 1970 began in UTC.

mod calendar;
mod parse;
mod relative;
mod temporal;

use std::fmt::Write;

use chrono::format::{Fixed, Item, StrftimeItems};
use chrono::{DateTime, Datelike, FixedOffset, NaiveDate, NaiveTime, Utc};

use crate::builtins::context::warn;
use crate::builtins::row::{native, open, reserved};
use crate::builtins::{Builtin, Context, Trait};
use crate::diagnostic::Code;
use crate::runtime::{Fault, check_size};
use crate::value::{Outcome, Value};
use calendar::{Unit, add_months, add_workdays};
use temporal::Zone;

const FORMAT: Trait = Trait::DoubtsLiteral(1, |format| {
    let has_letters =
        ["YY", "yy", "MM", "mm", "DD", "dd", "HH"].iter().any(|it| format.contains(it));
    (has_letters && !format.contains('%')).then_some((
        "this date format has no `%`, so all of it is plain text",
        "write `%F` for 2024-03-05, or build it from `%Y %m %d %H %M %S`",
    ))
});

pub static ROWS: &[Builtin] = &[
    reserved("dtfmt", &[native("epoch:n fmt:t>R t t", |_, arguments| format(arguments, Zone::UTC))])
        .long_forms(&[native("epoch:n fmt:t zone:t>R t t", |_, arguments| {
            format(arguments, zone(&arguments[2])?)
        })])
        .traits(&[FORMAT])
        .doc("Epoch seconds as text by a strftime format, in UTC or in a time zone.")
        .example(r#"dtfmt!! 86400 "%F %a""#, "1970-01-02 Fri"),
    reserved("dtparse", &[native("text:t fmt:t>R n t", |context, arguments| parse_by_format(context, arguments, Zone::UTC))])
        .long_forms(&[native("text:t fmt:t zone:t>R n t", |context, arguments| {
            parse_by_format(context, arguments, zone(&arguments[2])?)
        })])
        .traits(&[FORMAT, Trait::MayWarn])
        .doc("Epoch seconds of text in a strftime format; UTC unless it has an offset or a time zone.")
        .example(r#"dtparse!! "2/1/1970" "%d/%m/%Y""#, "86400"),
    open("date", &[native("text:t>R n t", |_, arguments| parse_any(&arguments[0], Zone::UTC))])
        .long_forms(&[native("text:t zone:t>R n t", |_, arguments| {
            parse_any(&arguments[0], zone(&arguments[1])?)
        })])
        .doc("Epoch seconds of a date or time as ISO 8601, mail, logs or English write it; UTC unless it has an offset or a time zone.")
        .example(r#"date!! "1970-01-01T02:00+01:00""#, "3600"),
    open("dtadd", &[native("epoch:n count:n unit:t>n", |_, arguments| later(arguments, Zone::UTC))])
        .long_forms(&[native("epoch:n count:n unit:t zone:t>n", |_, arguments| {
            later(arguments, zone(&arguments[3])?)
        })])
        .doc("A date moved by some of \"second minute hour day workday week month year\", on the calendar of UTC or a time zone.")
        .example(r#"dtfmt!! (dtadd (date!! "2024-01-31") 1 "month") "%F""#, "2024-02-29"),
    open("dtdiff", &[native("from:n to:n unit:t>n", elapsed)])
        .doc("How many whole units of `dtadd` lie between two dates, as for an age.")
        .example(r#"dtdiff 0 (date!! "1971-12-31") "year""#, "1"),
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

fn checked_moment(epoch: &Value) -> Outcome<DateTime<Utc>> {
    moment(epoch.number()?).ok_or_else(|| Fault::argument(out_of_range(epoch)))
}

fn day(epoch: &Value) -> Outcome<NaiveDate> {
    Ok(checked_moment(epoch)?.date_naive())
}

fn beyond_calendar() -> Fault {
    Fault::argument("the date is out of range")
}

fn midnight(day: NaiveDate) -> f64 {
    day.and_time(NaiveTime::MIN).and_utc().timestamp() as f64
}

fn midnight_in_range(day: Option<NaiveDate>) -> Outcome {
    day.map(|day| midnight(day).into()).ok_or_else(beyond_calendar)
}

fn zone(name: &Value) -> Outcome<Zone> {
    Zone::named(name.text()?)
        .ok_or_else(|| Fault::expected("a time zone such as \"Europe/Paris\"", name))
}

fn format(arguments: &[Value], zone: Zone) -> Outcome {
    let (epoch, format) = (arguments[0].number()?, arguments[1].text()?);
    let local = moment(epoch).and_then(|moment| {
        let (offset, name) = zone.offset_and_name(moment.timestamp())?;
        Some((moment.with_timezone(&FixedOffset::east_opt(offset)?), name))
    });
    let Some((local, name)) = local else {
        return Ok(Value::err(format!("dtfmt: {}", out_of_range(&arguments[0]))));
    };
    // `%+` grows the most.
    check_size(format.len(), 20)?;
    let items = StrftimeItems::new(format).map(|item| match item {
        Item::Fixed(Fixed::TimezoneName) => Item::Literal(&name),
        _ => item,
    });
    let mut text = String::new();
    Ok(match write!(text, "{}", local.format_with_items(items)) {
        Ok(()) => Value::ok(text),
        Err(_) => Value::err(format!("dtfmt: {format:?} is not a valid format")),
    })
}

fn parse_any(text: &Value, zone: Zone) -> Outcome {
    let written = text.text()?.trim();
    let reading = temporal::iso(written).or_else(|| parse::common(written));
    let refusal = || {
        let advice = match written.find('/') {
            Some(1 | 2) => {
                r#"day and month could be either way round: write `dtparse s "%d/%m/%Y"` or `"%m/%d/%Y"`"#
            }
            _ => "`dtparse` reads others, by a format",
        };
        format!("{} is not a date such as 2024-03-05 or 5 Mar 2024; {advice}", text.quoted())
    };
    Ok(reading.and_then(|reading| reading.epoch(&zone)).ok_or_else(refusal).into())
}

fn later(arguments: &[Value], zone: Zone) -> Outcome {
    let moved = Unit::named(&arguments[2])?.add(arguments[0].finite()?, &arguments[1], &zone)?;
    moved.map(Value::from).ok_or_else(beyond_calendar)
}

fn elapsed(_: &mut Context, arguments: &mut [Value]) -> Outcome {
    let (from, to) = (checked_moment(&arguments[0])?, checked_moment(&arguments[1])?);
    Ok(Unit::named(&arguments[2])?.between(from, to).into())
}

fn parse_by_format(context: &mut Context, arguments: &[Value], zone: Zone) -> Outcome {
    const YEAR_100: f64 = -59_011_459_200.0;
    let (text, format) = (arguments[0].text()?, arguments[1].text()?);
    let seconds = parse::by_format(text, format, &zone);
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
    midnight_in_range(add_workdays(day(&arguments[0])?, 1))
}

fn day_of_week(_: &mut Context, arguments: &mut [Value]) -> Outcome {
    Ok(f64::from(day(&arguments[0])?.weekday().num_days_from_sunday()).into())
}

fn zone_offset(_: &mut Context, arguments: &mut [Value]) -> Outcome {
    let (name, epoch) = (arguments[0].text()?, arguments[1].number()?);
    let Some(zone) = Zone::named(name) else {
        return Ok(Value::err(format!("unknown time zone {}", arguments[0].quoted())));
    };
    let offset = moment(epoch).and_then(|moment| zone.offset_and_name(moment.timestamp()));
    Ok(offset
        .map(|(offset, _)| f64::from(offset))
        .ok_or_else(|| out_of_range(&arguments[1]))
        .into())
}
