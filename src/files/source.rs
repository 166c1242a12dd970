//! A file that is being read, a block at a time.

use std::io::Read;
use std::ops::Range;

use encoding_rs::Decoder;
use rayon::prelude::*;

use super::{Parsed, text};
use crate::progress::Progress;

const BLOCK: usize = 1 << 20;
/// Far longer than the line of any polygon.
const LONGEST_LINE: usize = 16 << 20;

pub struct Source<'a> {
    reader: &'a mut dyn Read,
    /// What has been read and not yet used. At first that is the file's first block.
    pending: Vec<u8>,
    length: u64,
    read: u64,
    /// The lines of the file that came before it.
    lines_before: usize,
    pub progress: &'a Progress,
}

impl<'a> Source<'a> {
    pub fn new(reader: &'a mut dyn Read, length: u64, progress: &'a Progress) -> Parsed<Self> {
        let mut source = Self { reader, pending: Vec::new(), length, read: 0, lines_before: 0, progress };
        source.read_on().map(|_| source)
    }

    pub fn after_lines(self, lines_before: usize) -> Self {
        Self { lines_before, ..self }
    }

    pub fn head(&self) -> &[u8] {
        &self.pending
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    /// Returns whether there was more. A file that grows meanwhile is read only as far as it went.
    fn read_on(&mut self) -> Parsed<bool> {
        self.progress.report("Reading", Some(self.read as f64 / self.length.max(1) as f64))?;
        let wanted = (self.length - self.read).min(BLOCK as u64);
        let count =
            (&mut self.reader).take(wanted).read_to_end(&mut self.pending).map_err(|error| error.to_string())?;
        self.read += count as u64;
        Ok(count > 0)
    }

    pub fn bytes(mut self) -> Parsed<Vec<u8>> {
        let rest =
            usize::try_from(self.length - self.read).ok().filter(|&rest| self.pending.try_reserve_exact(rest).is_ok());
        rest.ok_or("there is not enough memory for it")?;
        while self.read_on()? {}
        Ok(self.pending)
    }

    /// Gives `visit` each line and its number, in any encoding that [`text::decode`] takes. Its errors get that number.
    /// Returns whether the last line has an end.
    pub fn each_line(self, mut visit: impl FnMut(usize, &str) -> Parsed<()>) -> Parsed<bool> {
        self.each_prepared_line(|_| (), |number, line, ()| visit(number, line))
    }

    /// The same, with what `prepare` makes of each line. That runs on all threads.
    pub fn each_prepared_line<T: Send>(
        mut self,
        prepare: impl Fn(&str) -> T + Sync,
        mut visit: impl FnMut(usize, &str, T) -> Parsed<()>,
    ) -> Parsed<bool> {
        let mut decoder: Option<Decoder> =
            text::declared_encoding(&self.pending).map(|encoding| encoding.new_decoder());
        let (mut waiting, mut before) = (Vec::new(), self.lines_before);
        // These serve every block, since fresh memory costs as much as the parsing.
        let (mut lines, mut all) = (Vec::<Range<usize>>::new(), Vec::new());
        loop {
            match &mut decoder {
                Some(decoder) => {
                    let mut decoded = String::with_capacity(3 * self.pending.len() + 16);
                    _ = decoder.decode_to_string(&self.pending, &mut decoded, false);
                    waiting.extend_from_slice(decoded.as_bytes());
                }
                None => waiting.extend_from_slice(&self.pending),
            }
            self.pending.clear();
            let has_more = self.read_on()?;
            // A last CR may be half of a line end.
            let searched = waiting.strip_suffix(b"\r").unwrap_or(&waiting);
            let whole = if has_more {
                memchr::memrchr2(b'\n', b'\r', searched).map_or(0, |end| end + 1)
            } else {
                waiting.len()
            };
            let (block, first) = (text::decode_8_bit(&waiting[..whole]), before);
            let start = |line: &str| line.as_ptr().addr() - block.as_ptr().addr();
            lines.extend(text::lines(&block).map(|(_, line)| start(line)..start(line) + line.len()));
            lines.par_iter().with_min_len(1024).map(|own| prepare(&block[own.clone()])).collect_into_vec(&mut all);
            for (number, (line, prepared)) in (1..).zip(lines.drain(..).map(|own| &block[own]).zip(all.drain(..))) {
                before = first + number - 1;
                if !line.is_empty() {
                    visit(first + number, line, prepared).map_err(text::at_line(first + number))?;
                }
            }
            let is_ended = waiting.drain(..whole).next_back().is_none_or(|last| matches!(last, b'\n' | b'\r'));
            if waiting.len() > LONGEST_LINE {
                return Err(format!("line {} has no end, so this is no text", before + 1));
            } else if !has_more {
                return Ok(is_ended);
            }
        }
    }
}
