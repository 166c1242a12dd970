use super::header::{Encoding, Scalar};
use crate::files::{Parsed, text};

/// The numbers after a PLY header, one after another.
pub struct Values<'a> {
    pub rest: &'a [u8],
    pub encoding: Encoding,
    /// The bytes that there were at first.
    pub length: usize,
    /// Whether each row of a text has a line of its own, once the first has shown that.
    pub has_lines: Option<bool>,
    pub progress: &'a crate::progress::Progress,
}

const CUT_SHORT: &str = "the file ends here";

impl Values<'_> {
    /// The next number. It may be infinite or NaN: scanners write those in properties that we do not use.
    #[inline]
    pub fn next(&mut self, scalar: Scalar) -> Parsed<f64> {
        if self.encoding == Encoding::Ascii {
            return self.next_word();
        }
        Ok(match scalar {
            Scalar::I8 => i8::from_le_bytes(self.take()?).into(),
            Scalar::U8 => u8::from_le_bytes(self.take()?).into(),
            Scalar::I16 => i16::from_le_bytes(self.take()?).into(),
            Scalar::U16 => u16::from_le_bytes(self.take()?).into(),
            Scalar::I32 => i32::from_le_bytes(self.take()?).into(),
            Scalar::U32 => u32::from_le_bytes(self.take()?).into(),
            Scalar::F32 => f32::from_le_bytes(self.take()?).into(),
            Scalar::F64 => f64::from_le_bytes(self.take()?),
        })
    }

    /// A row that ends within a line has taken numbers of another element, since a count in the header is wrong.
    #[inline]
    pub fn end_row(&mut self) -> Parsed<()> {
        if self.encoding != Encoding::Ascii {
            return Ok(());
        }
        let next = self.rest.iter().find(|byte| !b" \t".contains(byte));
        let is_at_end = next.is_none_or(|byte| b"\r\n".contains(byte));
        match *self.has_lines.get_or_insert(is_at_end) && !is_at_end {
            true => Err("its line has more numbers than the header gives it, so a count there may be wrong".into()),
            false => Ok(()),
        }
    }

    /// Whether anything but padding is left. No row of a face is shorter than four bytes.
    pub fn has_more(&self) -> bool {
        let is_data = |byte: &u8| *byte != 0 && !byte.is_ascii_whitespace();
        self.rest.iter().any(is_data) && (self.encoding == Encoding::Ascii || self.rest.len() >= 4)
    }

    pub fn report(&self) -> Parsed<()> {
        Ok(self.progress.report("Reading elements", Some(1.0 - self.rest.len() as f64 / self.length.max(1) as f64))?)
    }

    fn take<const N: usize>(&mut self) -> Result<[u8; N], &'static str> {
        let (&(mut bytes), rest) = self.rest.split_first_chunk::<N>().ok_or(CUT_SHORT)?;
        self.rest = rest;
        if self.encoding == Encoding::BigEndian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    fn next_word(&mut self) -> Parsed<f64> {
        let start = self.rest.trim_ascii_start();
        let (word, rest) = start.split_at(start.iter().position(u8::is_ascii_whitespace).unwrap_or(start.len()));
        self.rest = rest;
        if word.is_empty() {
            return Err(CUT_SHORT.into());
        }
        fast_float2::parse(word).or_else(|_| text::measurement(Some(&String::from_utf8_lossy(word))))
    }
}
