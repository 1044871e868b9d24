//! Tables of frames, as people and their spreadsheets save them.

mod cells;
mod headings;
mod layout;
mod lines;
mod notes;
mod numbers;
mod reader;
mod rows;
mod search;
mod stamps;
mod steps;
mod summaries;
#[cfg(feature = "xlsx")]
mod workbook;

use self::reader::Table;
use super::frame::{Reading, Sink};
use super::table_keys::TableKeys;
use crate::Result;
use crate::input::Input;
use crate::model::encoding::{self, CodePage};

/// Passes each row on as a frame.
pub fn read(input: Input, name: &str, code_page: CodePage, keys: &TableKeys, sink: &mut Sink) -> Result<Reading> {
    #[cfg(feature = "xlsx")]
    if input.head().starts_with(b"PK\x03\x04") {
        return workbook::read(input, name, keys, sink);
    }
    let otherwise = "a traffic file is a table of times and sizes, or a pcap or pcapng capture";
    encoding::detect(input.head(), name, otherwise)?;
    Table::open(input.narrowed(), name, code_page, keys)?.play(sink)
}
