//! Text as people's tools save it.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::Parsed;

/// Follows a byte-order mark. Without one the text is UTF-16 if it looks so, UTF-8 if it is valid, and
/// otherwise Windows-1252. The guess can only affect names: numbers are the same in every code page.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let encoding = match (Encoding::for_bom(bytes), bytes) {
        (Some((encoding, _)), _) => encoding,
        (None, [1..=127, 0, 1..=127, 0, ..]) => UTF_16LE,
        (None, [0, 1..=127, 0, 1..=127, ..]) => UTF_16BE,
        (None, _) => return std::str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode(bytes).0, Cow::Borrowed),
    };
    encoding.decode(bytes).0
}

/// Lines numbered from 1, ended by LF, CRLF or CR.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut rest = Some(text);
    (1..).zip(std::iter::from_fn(move || {
        let text = rest?;
        let end = memchr::memchr2(b'\n', b'\r', text.as_bytes());
        rest = end.map(|end| &text[end + if text[end..].starts_with("\r\n") { 2 } else { 1 }..]);
        Some(&text[..end.unwrap_or(text.len())])
    }))
}

/// A finite number. Between spaces a comma can only be a decimal comma, so it is read as one.
pub fn number(word: Option<&str>) -> Parsed<f64> {
    let word = word.ok_or("a number is missing")?;
    let parsed = fast_float2::parse::<f64, _>(word).or_else(|_| fast_float2::parse(word.replacen(',', ".", 1)));
    parsed.ok().filter(|number| number.is_finite()).ok_or_else(|| format!("{} is not a finite number", quoted(word)))
}

/// A word from a file, made fit for a message.
pub fn quoted(word: &str) -> String {
    format!("`{}`", word.chars().take(30).flat_map(char::escape_debug).collect::<String>())
}

pub fn at_line(line: usize) -> impl Fn(String) -> String {
    move |cause| format!("line {line}: {cause}")
}
