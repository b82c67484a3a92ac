//! Cells as values.

use std::fmt::Display;
use std::io::Cursor;

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, Xlsx};
use zip::ZipArchive;

use super::Workbook;
use super::sheet::Sheet;
use crate::diagnostic::Code;
use crate::formats::packing::check_growth;
use crate::formats::table::Findings;
use crate::formats::{Attempt, Failure};
use crate::runtime::checkpoint;
use crate::value::{RecentTexts, Value};

const OLD_OFFICE_MARK: &[u8] = b"\xD0\xCF\x11\xE0";

fn damaged(cause: impl Display) -> Failure {
    Failure::Malformed(format!("it is no readable xlsx workbook ({cause})"))
}

pub fn read(bytes: &[u8], sheets: usize, findings: &mut Findings) -> Attempt<Workbook> {
    check_archive(bytes)?;
    let mut file = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let worksheets =
        file.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let names: Vec<_> = worksheets.map(|sheet| sheet.name.clone()).take(sheets).collect();
    let (mut workbook, mut texts) = (Workbook::default(), RecentTexts::default());
    for name in names {
        let mut cells = file.worksheet_cells_reader(&name).map_err(damaged)?;
        let (mut sheet, earlier) = (Sheet::default(), findings.warnings.len());
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
            checkpoint()?;
            let is_date = matches!(cell.value, DataRef::DateTime(_));
            workbook.has_more_than_values |= is_date || cell.formula.is_some();
            let is_unknown = cell.formula.is_some() && cell.value == DataRef::Empty;
            if is_unknown && findings.warnings.len() == earlier {
                let row = cell.pos.0.saturating_add(1);
                let warning =
                    format!("row {row} has a formula with no stored result, so its cell is empty");
                findings.warnings.push((Code::W111, warning));
            }
            sheet.add(cell.pos, value_of(&cell.value, &mut texts))?;
        }
        workbook.sheets.insert(name.as_str().into(), sheet.into_rows(findings)?);
        for (_, warning) in &mut findings.warnings[earlier..] {
            warning.insert_str(0, &format!("sheet {name:?}: "));
        }
    }
    Ok(workbook)
}

/// The reader of zip files holds each member to the size that it declares.
fn check_archive(bytes: &[u8]) -> Attempt<()> {
    if !bytes.starts_with(b"PK") {
        let cause = match bytes.starts_with(OLD_OFFICE_MARK) {
            true => "it is an old .xls file or has a password; save it as a plain .xlsx",
            false => "it is no xlsx workbook; if it is text, give its format, such as \"csv\"",
        };
        return Err(Failure::Malformed(cause.to_owned()));
    }
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut sizes =
        (0..archive.len()).map(|at| archive.by_index_raw(at).map(|member| member.size()));
    let total = sizes.try_fold(0, |total: u64, size| size.map(|size| total.saturating_add(size)));
    Ok(check_growth(bytes.len() as u64, total.map_err(damaged)?)?)
}

fn value_of(cell: &DataRef, texts: &mut RecentTexts) -> Value {
    match cell {
        DataRef::Empty => Value::NIL,
        DataRef::Int(number) => (*number).into(),
        DataRef::Float(number) => (*number).into(),
        DataRef::Bool(truth) => (*truth).into(),
        DataRef::SharedString(text) => texts.get(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            texts.get(text)
        }
        DataRef::DateTime(moment) => {
            iso(moment).map_or(moment.as_f64().into(), |text| texts.get(&text))
        }
        DataRef::Error(error) => error.to_string().into(),
    }
}

/// A date, a time or both, unless the number is out of the range of dates.
fn iso(moment: &ExcelDateTime) -> Option<String> {
    const DAY_MILLIS: f64 = 86_400_000.0;
    const LAST_DAY: f64 = 2_958_465.0;
    let days = Some(moment.as_f64()).filter(|days| (0.0..=LAST_DAY).contains(days))?;
    let clock = |hours: u64, minutes: u64, seconds: u64, millis: u64| match millis {
        0 => format!("{hours:02}:{minutes:02}:{seconds:02}"),
        _ => format!("{hours:02}:{minutes:02}:{seconds:02}.{millis:03}"),
    };
    if moment.is_duration() || days < 1.0 {
        let millis = (days * DAY_MILLIS).round() as u64;
        return Some(clock(
            millis / 3_600_000,
            millis / 60_000 % 60,
            millis / 1000 % 60,
            millis % 1000,
        ));
    }
    let (year, month, day, hours, minutes, seconds, millis) = moment.to_ymd_hms_milli();
    let date = format!("{year:04}-{month:02}-{day:02}");
    Some(match (hours, minutes, seconds, millis) {
        (0, 0, 0, 0) => date,
        _ => {
            format!("{date}T{}", clock(hours.into(), minutes.into(), seconds.into(), millis.into()))
        }
    })
}
