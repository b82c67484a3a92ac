//! Workbooks, as ilo and as spreadsheets write them.
#![cfg(feature = "xlsx")]

use ilo::internals::formats::document::TextFormat;
use ilo::internals::formats::document::data::same;
use ilo::internals::formats::xlsx::{self, Workbook};
use ilo::internals::value::{Map, Value};
use rand::RngExt;
use rust_xlsxwriter::{ExcelDateTime, Format};

use super::edit::TEXTS;
use super::properties::{generator, rounds};
use crate::support::Folder;

#[test]
fn saved_rows_load_back_equal() {
    for seed in 0..rounds(10) {
        let mut generator = generator(TextFormat::Json, seed);
        let mut row = |_| {
            let text =
                [generator.pick(TEXTS), generator.pick(&["", "=A1", "_x0041_", "\r\n", "\u{1}"])];
            let number =
                generator.random.random_bool(0.8).then(|| generator.random.random::<f64>());
            let cells =
                [text.concat().into(), number.into(), generator.pick(&[true, false]).into()];
            ["note", "Unit Price", "ok"].map(Value::from).into_iter().zip(cells).collect::<Map>()
        };
        let sheets = ["stock", "2024 ☃"].map(|name| (name.into(), (0..20).map(&mut row).collect()));
        let value = sheets.into_iter().collect::<Map>().into();
        let loaded =
            Workbook::read(&xlsx::write(&value).unwrap(), usize::MAX, &mut Default::default())
                .unwrap()
                .into_record();
        assert!(same(&loaded, &value), "{loaded}\n{value}");
    }
}

fn typed_workbook() -> Vec<u8> {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let sheet = workbook.add_worksheet().set_name("orders").unwrap();
    sheet.write(0, 0, "Orders, March").unwrap();
    sheet.write_row(2, 0, ["day", "n", "n", "at"]).unwrap();
    let moments = [(0, "2024-02-29", "yyyy-mm-dd"), (3, "2024-02-29T13:05:00", "yyyy-mm-dd hh:mm")];
    for (column, moment, format) in moments {
        let moment = ExcelDateTime::parse_from_str(moment).unwrap();
        sheet.write_with_format(3, column, &moment, &Format::new().set_num_format(format)).unwrap();
    }
    sheet.write_formula(3, 1, "=1+1").unwrap().set_formula_result(3, 1, "2");
    sheet.write(1_000_000, 2, 5).unwrap();
    workbook.save_to_buffer().unwrap()
}

#[test]
fn a_workbook_that_a_person_typed_loads_and_saves_unchanged() {
    let (folder, bytes) = (Folder::new(), typed_workbook());
    let ran = folder.write("a.xlsx", &bytes).ilo(&[r#"w=load "a.xlsx";save "a.xlsx" w;jdmp w"#]);
    let rows = r#"[{"at":"2024-02-29T13:05:00","day":"2024-02-29","n":2,"n_2":null},{"at":"","day":"","n":null,"n_2":5}]"#;
    assert_eq!(ran.out, format!("{{\"orders\":{rows}}}\n"), "{}", ran.err);
    assert!(ran.err.contains("row 3 is taken as the header") && ran.err.contains("n_2"));
    assert_eq!(std::fs::read(folder.path("a.xlsx")).unwrap(), bytes);

    let ran = folder.ilo(&[r#"w=load "a.xlsx";w.orders[0].n=3;save "a.xlsx" w"#]);
    assert!(ran.err.contains("its formulas are now values"), "{}", ran.err);
}

#[test]
fn a_workbook_that_is_cut_short_is_refused() {
    let bytes = typed_workbook();
    for length in (0..bytes.len()).step_by(97) {
        assert!(Workbook::read(&bytes[..length], usize::MAX, &mut Default::default()).is_err());
    }
}

#[test]
fn a_total_row_and_numbers_stored_as_text_get_warnings() {
    let rows = r#"[{k:"a",n:1,p:"9"},{k:"b",n:2,p:"10"},{k:"Total",n:3,p:""}]"#;
    let program = format!(r#"save "a.xlsx" {rows};len sort{{_.p*1}}take 2 rows "a.xlsx""#);
    let ran = Folder::new().ilo(&[&program]);
    assert!(ran.err.contains("on line 4, totals the others"), "{}", ran.err);
    assert!(ran.err.contains("row 2 stores"), "{}", ran.err);
}
