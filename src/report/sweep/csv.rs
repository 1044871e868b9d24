//! `results.csv`: one figure of one point a row.

use std::borrow::Cow;

use crate::stats::Figure;
use crate::theory::Theory;

const COLUMNS: [&str; 7] = ["scope", "name", "metric", "mean", "ci_low", "ci_high", "theory"];
const IN_MEMORY: &str = "rows of one length go into memory";

pub fn heading(keys: &[String]) -> Vec<u8> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let keys = keys.iter().map(|key| as_text(key).into_owned());
    writer.write_record(keys.chain(COLUMNS.map(String::from))).expect(IN_MEMORY);
    writer.into_inner().expect(IN_MEMORY)
}

pub fn rows(values: &[String], figures: &[Figure], theory: &Theory) -> Vec<u8> {
    let mut writer = csv::WriterBuilder::new().has_headers(false).from_writer(Vec::new());
    let values: Vec<_> = values
        .iter()
        .map(|value| if super::typed(value).is_number() { value.into() } else { as_text(value) })
        .collect();
    for Figure { scope, name, metric, estimate } in figures {
        let (low, high) = estimate.ci.map(|[low, high]| (low, high)).unzip();
        let numbers = [estimate.mean, low, high, theory.exact(*scope, name, metric)];
        writer.serialize((&values, scope.name(), as_text(name), metric, numbers)).expect(IN_MEMORY);
    }
    writer.into_inner().expect(IN_MEMORY)
}

/// Puts an apostrophe before what a spreadsheet would take for a formula.
pub fn as_text(text: &str) -> Cow<'_, str> {
    const STARTS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
    if text.trim_start().starts_with(STARTS) || text.starts_with(['\t', '\r']) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}
