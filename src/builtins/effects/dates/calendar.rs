//! Arithmetic in units whose length varies.

use chrono::{DateTime, Datelike, Months, NaiveDate, TimeDelta, Utc};

use super::temporal::{Reading, Zone};
use super::{midnight, moment};
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

const DAY_SECONDS: i64 = 86_400;
const WORKDAYS_A_WEEK: i64 = 5;

#[derive(Clone, Copy)]
pub enum Unit {
    Seconds(i64),
    Days(i64),
    Months(i64),
    Workday,
}

impl Unit {
    pub fn named(name: &Value) -> Outcome<Unit> {
        let text = name.text()?;
        Ok(match text.strip_suffix('s').unwrap_or(text) {
            "second" => Unit::Seconds(1),
            "minute" => Unit::Seconds(60),
            "hour" => Unit::Seconds(3600),
            "day" => Unit::Days(1),
            "week" => Unit::Days(7),
            "month" => Unit::Months(1),
            "year" => Unit::Months(12),
            "workday" => Unit::Workday,
            _ => {
                let units = "second, minute, hour, day, workday, week, month or year";
                return Err(Fault::expected(units, name));
            }
        })
    }

    /// Days and longer units keep the time on the zone's clocks. `None` is out of range.
    pub fn add(self, epoch: f64, count: &Value, zone: &Zone) -> Outcome<Option<f64>> {
        let on_calendar = |move_day: &dyn Fn(NaiveDate) -> Option<NaiveDate>| {
            let wall = epoch + f64::from(zone.offset_and_name(epoch.floor() as i64)?.0);
            let day = moment(wall)?.date_naive();
            let seconds = wall + (midnight(move_day(day)?) - midnight(day));
            Reading { seconds, is_local: true }.epoch(zone)
        };
        let times = |length: i64| count.whole().map(|count| count.saturating_mul(length));
        Ok(match self {
            Unit::Seconds(length) => Some(epoch + count.finite()? * length as f64),
            Unit::Days(length) => {
                times(length).map(|days| on_calendar(&|day| add_days(day, days)))?
            }
            Unit::Months(length) => {
                times(length).map(|months| on_calendar(&|day| add_months(day, months)))?
            }
            Unit::Workday => times(1).map(|days| on_calendar(&|day| add_workdays(day, days)))?,
        })
    }

    /// Workdays are counted from the first day up to, but not including, the last.
    pub fn between(self, from: DateTime<Utc>, to: DateTime<Utc>) -> i64 {
        if to < from {
            return -self.between(to, from);
        }
        let (first, last) = (from.date_naive(), to.date_naive());
        match self {
            Unit::Seconds(length) => (to - from).num_seconds() / length,
            Unit::Days(length) => (to - from).num_seconds() / (length * DAY_SECONDS),
            Unit::Months(length) => {
                let number = |day: NaiveDate| i64::from(day.year()) * 12 + i64::from(day.month());
                let months = number(last) - number(first);
                let is_short = (add_months(first, months), from.time()) > (Some(last), to.time());
                (months - i64::from(is_short)) / length
            }
            Unit::Workday => {
                let days = (last - first).num_days();
                let odd_days = first.iter_days().take((days % 7) as usize).filter(is_workday);
                days / 7 * WORKDAYS_A_WEEK + odd_days.count() as i64
            }
        }
    }
}

fn is_workday(day: &NaiveDate) -> bool {
    i64::from(day.weekday().num_days_from_monday()) < WORKDAYS_A_WEEK
}

pub fn add_days(day: NaiveDate, count: i64) -> Option<NaiveDate> {
    day.checked_add_signed(TimeDelta::try_days(count)?)
}

/// To the same day of the month, or to its last.
pub fn add_months(day: NaiveDate, months: i64) -> Option<NaiveDate> {
    let distance = Months::new(months.unsigned_abs().try_into().ok()?);
    if months < 0 { day.checked_sub_months(distance) } else { day.checked_add_months(distance) }
}

pub fn add_workdays(day: NaiveDate, count: i64) -> Option<NaiveDate> {
    // At least one step is walked, so that the result is a workday even if the start is not.
    let (step, weeks) = (count.signum(), (count - count.signum()) / WORKDAYS_A_WEEK);
    let start = add_days(day, weeks.checked_mul(7)?)?;
    let next =
        |&day: &NaiveDate| (1..=3).filter_map(|days| add_days(day, days * step)).find(is_workday);
    let steps = (count - weeks * WORKDAYS_A_WEEK).unsigned_abs();
    std::iter::successors(Some(start), next).nth(steps as usize)
}
