//! A file, whatever its compression and encoding, as lines of bounded length.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::ops::Range;
use std::path::Path;

use crate::input::Input;

const CHUNK: usize = 256 << 10;

pub struct LineReader {
    source: Box<dyn Read + Send>,
    buffer: Vec<u8>,
    /// The part of `buffer` that is read and not yet handed out.
    unread: Range<usize>,
    number: u64,
}

pub enum Line<'a> {
    Whole(&'a [u8]),
    /// What follows the last line end: often nothing.
    Last(&'a [u8]),
    /// The start of a line that exceeds the limit.
    TooLong(&'a [u8]),
}

impl LineReader {
    pub fn open(path: &Path) -> io::Result<Self> {
        Ok(Self::new(Input::unpack(File::open(path)?)?.narrowed()))
    }

    pub fn new(source: Box<dyn Read + Send>) -> Self {
        Self { source, buffer: vec![0; CHUNK], unread: 0..0, number: 0 }
    }

    /// The number, from 1, of the line last handed out.
    pub fn number(&self) -> u64 {
        self.number
    }

    #[inline]
    pub fn next(&mut self, limit: usize) -> io::Result<Line<'_>> {
        self.number += 1;
        let mut searched = 0;
        loop {
            let Range { start, end } = self.unread;
            if let Some(found) = memchr::memchr(b'\n', &self.buffer[start + searched..end]) {
                self.unread.start += searched + found + 1;
                return Ok(Line::Whole(&self.buffer[start..start + searched + found]));
            }
            searched = end - start;
            if searched > limit {
                return Ok(Line::TooLong(&self.buffer[start..end]));
            }
            if !self.refill()? {
                return Ok(Line::Last(&self.buffer[std::mem::take(&mut self.unread)]));
            }
        }
    }

    /// Returns `false` at the end of the file.
    fn refill(&mut self) -> io::Result<bool> {
        self.buffer.copy_within(self.unread.clone(), 0);
        self.unread = 0..self.unread.len();
        if self.unread.end == self.buffer.len() {
            self.buffer.resize(self.buffer.len() + CHUNK, 0);
        }
        loop {
            match self.source.read(&mut self.buffer[self.unread.end..]) {
                Ok(length) => {
                    self.unread.end += length;
                    return Ok(length > 0);
                }
                // A compressed stream that was cut has given all that it can.
                Err(cause) if cause.kind() == ErrorKind::UnexpectedEof => return Ok(false),
                Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
                Err(cause) => return Err(cause),
            }
        }
    }
}
