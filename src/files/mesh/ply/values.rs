use super::header::{Encoding, Scalar};
use crate::files::{Parsed, text};

/// The numbers after a PLY header, one after another.
pub struct Values<'a> {
    pub rest: &'a [u8],
    pub encoding: Encoding,
    /// The bytes that there were at first.
    pub length: usize,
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
        fast_float2::parse(word).or_else(|_| text::number(Some(&String::from_utf8_lossy(word))))
    }
}
