//! What chrono lacks, from jiff: the time zone database, and every form of ISO 8601.

use jiff::Timestamp;
use jiff::civil::Time;
use jiff::fmt::temporal::Pieces;
use jiff::tz::{Offset, TimeZone};

/// UTC has no rules, and so no limit on its years.
pub struct Zone(Option<TimeZone>);

/// A time as it was written.
pub struct Reading {
    pub seconds: f64,
    /// It had no offset, so `seconds` are those of a clock on the wall, read as if in UTC.
    pub is_local: bool,
}

impl Zone {
    pub const UTC: Zone = Zone(None);

    /// The database ignores case, and ilo does not.
    pub fn named(name: &str) -> Option<Zone> {
        let zone = TimeZone::get(name).ok().filter(|zone| zone.iana_name() == Some(name));
        zone.map(|zone| Zone(Some(zone)))
    }

    /// The seconds by which it is ahead of UTC at some moment, and its abbreviation then.
    pub fn offset_and_name(&self, epoch: i64) -> Option<(i32, String)> {
        let Some(zone) = &self.0 else { return Some((0, "UTC".to_owned())) };
        let info = zone.to_offset_info(Timestamp::from_second(epoch).ok()?);
        Some((info.offset().seconds(), info.abbreviation().to_owned()))
    }
}

impl Reading {
    /// A time that the clocks repeat is the first of the two, and one that they skip moves on with them.
    pub fn epoch(&self, zone: &Zone) -> Option<f64> {
        let Some(zone) = zone.0.as_ref().filter(|_| self.is_local) else {
            return Some(self.seconds);
        };
        let whole = self.seconds.floor();
        let wall = Offset::UTC.to_datetime(Timestamp::from_second(whole as i64).ok()?);
        Some(zone.to_timestamp(wall).ok()?.as_second() as f64 + (self.seconds - whole))
    }
}

pub fn iso(text: &str) -> Option<Reading> {
    let pieces = Pieces::parse(text).ok()?;
    let time = pieces.date().to_datetime(pieces.time().unwrap_or(Time::midnight()));
    let start = jiff::civil::date(1970, 1, 1).to_datetime(Time::midnight());
    let wall = Reading { seconds: time.duration_since(start).as_secs_f64(), is_local: true };
    let seconds = match (pieces.to_numeric_offset(), pieces.time_zone_annotation()) {
        (Some(offset), _) => wall.seconds - f64::from(offset.seconds()),
        (None, Some(named)) => wall.epoch(&Zone(Some(named.to_time_zone().ok()?)))?,
        (None, None) => return Some(wall),
    };
    Some(Reading { seconds, is_local: false })
}
