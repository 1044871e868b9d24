//! Opening what users give: compressed or not, and in either width of Unicode.

use std::io::{self, BufRead, BufReader, Cursor, ErrorKind, Read};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

/// The endings that compressed files have. Their content decides, not their name.
pub(crate) const PACKED_ENDINGS: [&str; 3] = ["gz", "zst", "lz4"];
const HEAD_BYTES: u64 = 512;

/// A file's content as a stream, whose first bytes can be looked at beforehand.
pub(crate) struct Input<'a> {
    head: Cursor<Vec<u8>>,
    /// What ended the head early. It is raised in its place, after the bytes before it.
    fault: Option<io::Error>,
    rest: Box<dyn Read + Send + 'a>,
}

impl<'a> Input<'a> {
    /// Unpacks gzip, zstd and lz4 as it is read. A stream that was cut ends in `UnexpectedEof`.
    pub fn unpack(source: impl Read + Send + 'a) -> io::Result<Self> {
        let packed = Self::plain(source)?;
        match packed.head() {
            [0x1f, 0x8b, ..] => Self::plain(flate2::read::MultiGzDecoder::new(packed)),
            [0x28, 0xb5, 0x2f, 0xfd, ..] => Self::plain(zstd::Decoder::new(packed)?),
            [0x04, 0x22, 0x4d, 0x18, ..] => Self::plain(Lz4Frames::new(packed)),
            _ => Ok(packed),
        }
    }

    fn plain(mut source: impl Read + Send + 'a) -> io::Result<Self> {
        let mut head = Vec::new();
        match source.by_ref().take(HEAD_BYTES).read_to_end(&mut head).err() {
            Some(cause) if cause.kind() != ErrorKind::UnexpectedEof => Err(cause),
            fault => Ok(Self { head: Cursor::new(head), fault, rest: Box::new(source) }),
        }
    }

    pub fn head(&self) -> &[u8] {
        self.head.get_ref()
    }

    /// The content with UTF-16 turned into UTF-8, and anything else as it is.
    pub fn narrowed(self) -> Box<dyn Read + Send + 'a> {
        match utf16(self.head()) {
            None => Box::new(self),
            wide => Box::new(DecodeReaderBytesBuilder::new().encoding(wide).build(self)),
        }
    }
}

impl Read for Input<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.head.read(buffer)? {
            0 if !buffer.is_empty() => self.fault.take().map_or_else(|| self.rest.read(buffer), Err),
            length => Ok(length),
        }
    }
}

/// The form of UTF-16 that a file's first bytes show: by their mark, or by the zero half of each
/// Latin letter and digit.
pub(crate) fn utf16(head: &[u8]) -> Option<&'static Encoding> {
    if let Some((marked, _)) = Encoding::for_bom(head) {
        return Some(marked).filter(|marked| *marked != encoding_rs::UTF_8);
    }
    let zeros = |parity| head.iter().skip(parity).step_by(2).filter(|byte| **byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > head.len() / 4 && even <= odd / 16 => Some(UTF_16LE),
        (even, odd) if even > head.len() / 4 && odd <= even / 16 => Some(UTF_16BE),
        _ => None,
    }
}

/// All the frames of an lz4 stream. The library's decoder reports an end after each, and also
/// where the stream is cut between two blocks.
struct Lz4Frames<R: Read> {
    decoder: lz4_flex::frame::FrameDecoder<Watched<R>>,
    ended: bool,
}

/// Notes whether more was asked for than there is.
struct Watched<R> {
    source: BufReader<R>,
    ran_out: bool,
}

impl<R: Read> Read for Watched<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.source.read(buffer).inspect(|length| self.ran_out |= *length == 0 && !buffer.is_empty())
    }
}

impl<R: Read> Lz4Frames<R> {
    fn new(source: R) -> Self {
        let watched = Watched { source: BufReader::new(source), ran_out: false };
        Self { decoder: lz4_flex::frame::FrameDecoder::new(watched), ended: false }
    }
}

impl<R: Read> Read for Lz4Frames<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !self.ended && !buffer.is_empty() {
            match (self.decoder.read(buffer)?, self.decoder.get_mut()) {
                (0, watched) if watched.ran_out => return Err(ErrorKind::UnexpectedEof.into()),
                (0, watched) => self.ended = watched.source.fill_buf()?.is_empty(),
                (length, _) => return Ok(length),
            }
        }
        Ok(0)
    }
}
