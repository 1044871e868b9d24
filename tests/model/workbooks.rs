//! Workbooks, put together here from the parts that the format asks for.

use std::io::{Cursor, Write};

use crate::support::{MS, assert_refused, play};

/// Each sheet is its rows' XML. Style 1 is a date and time, and the one shared text is `Size`.
fn workbook(sheets: &[&str], styles_padding: usize) -> Vec<u8> {
    const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let each = |entry: &dyn Fn(usize) -> String| (1..=sheets.len()).map(entry).collect::<String>();
    let listed = each(&|n| format!(r#"<sheet name="S{n}" sheetId="{n}" r:id="r{n}"/>"#));
    let related =
        each(&|n| format!(r#"<Relationship Id="r{n}" Type="{RELATIONS}/worksheet" Target="worksheets/{n}.xml"/>"#));
    let root = format!(r#"<Relationship Id="r" Type="{RELATIONS}/officeDocument" Target="xl/workbook.xml"/>"#);
    let styles = r#"<cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs>"#;
    let fixed = [
        ("_rels/.rels", format!("<Relationships>{root}</Relationships>")),
        ("xl/workbook.xml", format!(r#"<workbook xmlns:r="{RELATIONS}"><sheets>{listed}</sheets></workbook>"#)),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{related}</Relationships>")),
        ("xl/styles.xml", format!("<styleSheet>{styles}{}</styleSheet>", " ".repeat(styles_padding))),
        ("xl/sharedStrings.xml", "<sst><si><t>Size</t></si></sst>".to_owned()),
    ];
    let sheet =
        |(n, rows)| (format!("xl/worksheets/{n}.xml"), format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"));
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, xml) in fixed.map(|(name, xml)| (name.to_owned(), xml)).into_iter().chain((1..).zip(sheets).map(sheet)) {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(xml.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A header in row 3 from column B, and below it times in a style, and sizes.
fn table(time: &str, style: u8, rows: &[(&str, &str)]) -> String {
    let header =
        format!(r#"<row><c r="B3" t="inlineStr"><is><t>{time}</t></is></c><c r="C3" t="s"><v>0</v></c></row>"#);
    let row = |(n, (time, size)): (u32, &(&str, &str))| {
        format!(r#"<row><c r="B{n}" s="{style}"><v>{time}</v></c><c r="C{n}"><v>{size}</v></c></row>"#)
    };
    header + &(4..).zip(rows).map(row).collect::<String>()
}

#[test]
fn numbers_dates_and_clock_times_are_read_as_they_were_typed() {
    let frames = |sheet: &str| play(workbook(&[sheet], 0)).unwrap().times_and_sizes();
    let numbers = table("Time, in ms", 0, &[("1.125", "64"), ("1.2250000000000001", "1.5E3")]);
    assert_eq!(frames(&numbers), [(0, 64), (MS / 10, 1500)]);
    // A quarter of a second is 1 / 345,600 of a day, here on both sides of midnight.
    let dates = table("Time", 1, &[("45351.999997106481", "1"), ("45352", "2"), ("45352.000002893518", "3")]);
    assert_eq!(frames(&dates), [(0, 1), (250 * MS, 2), (500 * MS, 3)]);
    assert_eq!(frames(&table("Time", 1, &[("0.5", "1"), ("0.75", "2")])), [(0, 1), (6 * 3_600_000 * MS, 2)]);
}

#[test]
fn the_first_sheet_with_a_table_plays_and_is_named() {
    let sheets = ["", &table("Time", 0, &[("0", "64")]), &table("Time", 0, &[("0", "99")])];
    let played = play(workbook(&sheets, 0)).unwrap();
    assert_eq!(played.times_and_sizes(), [(0, 64)]);
    assert!(played.simulation.results().files["data"].contains("sheet `S2` alone of 3"));
}

#[test]
fn faults_name_their_sheet_and_row() {
    let sheet = table("Time", 0, &[("0", "64"), ("1", "0")]);
    assert_refused(play(workbook(&[&sheet], 0)), &["row 5", "sheet `S1`", "not above zero"], "a size of zero");
    assert_refused(play(workbook(&[&sheet.replace("B5", "B2")], 0)), &["out of order"], "disorder");
    assert_refused(play(workbook(&[&sheet], 10_000_000)), &["over the limit of 10 MB"], "a bomb");
}
