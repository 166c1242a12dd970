//! Text as people's tools save it.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::Parsed;
use crate::geometry::{Mesh, Vec3};

/// That of a byte-order mark, or UTF-16 if the text looks so.
pub fn declared_encoding(start: &[u8]) -> Option<&'static Encoding> {
    match (Encoding::for_bom(start), start) {
        (Some((encoding, _)), _) => Some(encoding),
        (None, [1..=127, 0, 1..=127, 0, ..]) => Some(UTF_16LE),
        (None, [0, 1..=127, 0, 1..=127, ..]) => Some(UTF_16BE),
        (None, _) => None,
    }
}

pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    declared_encoding(bytes).map_or_else(|| decode_8_bit(bytes), |encoding| encoding.decode(bytes).0)
}

/// UTF-8 if it is valid, and otherwise the likeliest code page. That guess affects only names, not numbers.
pub fn decode_8_bit(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = std::str::from_utf8(bytes) {
        return Cow::Borrowed(text);
    }
    // A few accents say too little to go by, and are mostly Western. Binary data, which has zeros, says nothing.
    let mut detector = chardetng::EncodingDetector::new(chardetng::Iso2022JpDetection::Deny);
    let wordy = bytes[..memchr::memchr(0, bytes).unwrap_or(bytes.len())]
        .split_inclusive(|&byte| byte == b'\n')
        .filter(|line| line.windows(3).any(|run| run.iter().all(|byte| *byte > 127)));
    let count = wordy.take(200).map(|line| detector.feed(&line[..line.len().min(1000)], false)).count();
    let encoding = if count > 0 { detector.guess(None, chardetng::Utf8Detection::Deny) } else { WINDOWS_1252 };
    encoding.decode_without_bom_handling(bytes).0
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

/// With the plain signs and digits for those that word processors and East Asian keyboards give.
pub fn plain(word: &str) -> Cow<'_, str> {
    let letter = |letter: char| match letter {
        '−' | '–' | '‐' | '‑' | '‒' => '-',
        '！'..='～' => char::from_u32(letter as u32 - 0xfee0).unwrap_or(letter),
        '’' => '\'',
        _ if letter.is_whitespace() => ' ',
        _ => letter,
    };
    let is_shown = |letter: &char| !matches!(letter, '\u{200b}'..='\u{200f}' | '\u{feff}');
    if word.is_ascii() { word.into() } else { word.chars().filter(is_shown).map(letter).collect::<String>().into() }
}

/// A finite number. Between spaces a comma can only be a decimal comma, so it is read as one.
pub fn number(word: Option<&str>) -> Parsed<f64> {
    let word = word.ok_or("a number is missing")?;
    let parsed = fast_float2::parse::<f64, _>(word).or_else(|_| fast_float2::parse(plain(word).replacen(',', ".", 1)));
    parsed.ok().filter(|number| number.is_finite()).ok_or_else(|| format!("{} is not a finite number", quoted(word)))
}

/// Whether it is how some C library prints NaN or infinity, as scanners do for what they could not measure.
pub fn is_unmeasured(word: &str) -> bool {
    let word = word.trim_start_matches(['-', '+']).to_ascii_lowercase();
    ["nan", "inf", "infinity"].contains(&&*word) || word.starts_with("nan(") || word.starts_with("1.#")
}

/// A coordinate, or NaN for one that [is unmeasured](is_unmeasured).
pub fn measurement(word: Option<&str>) -> Parsed<f64> {
    coordinate(word).or_else(|cause| if word.is_some_and(is_unmeasured) { Ok(f64::NAN) } else { Err(cause) })
}

pub fn count(word: Option<&str>) -> Parsed<usize> {
    let word = word.ok_or("a count is missing")?;
    word.parse().map_err(|_| format!("{} is not a count", quoted(word)))
}

/// A finite number that is not too large to compute with.
pub fn coordinate(word: Option<&str>) -> Parsed<f64> {
    number(word).and_then(within_range)
}

pub fn check_point(point: Vec3) -> Parsed<()> {
    point.iter().try_for_each(|&coordinate| within_range(coordinate).map(drop))
}

/// The same for a point that may be unmeasured.
pub fn check_measured(point: Vec3) -> Parsed<()> {
    if point.sum().is_finite() { check_point(point) } else { Ok(()) }
}

pub fn within_range(coordinate: f64) -> Parsed<f64> {
    match coordinate.abs() {
        ..=Mesh::FARTHEST => Ok(coordinate),
        size if size.is_finite() => Err(format!("the coordinate {coordinate:e} is beyond {:e}", Mesh::FARTHEST)),
        _ => Err("a coordinate is not a finite number".into()),
    }
}

/// A number that someone typed on its own, where a comma may also part thousands.
pub fn typed(text: &str) -> Parsed<f64> {
    let text = plain(text.trim());
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit()).then_some(part.len());
    match text.trim_start_matches(['-', '+']).split_once(',') {
        Some((whole, rest))
            if matches!((digits(whole), digits(rest)), (Some(1..=3), Some(3))) && !whole.starts_with('0') =>
        {
            Err(format!("{} may mean {whole}.{rest} or {whole}{rest}; write one of those", quoted(&text)))
        }
        _ => number(Some(&text)),
    }
}

/// A name from a file, fit to stand on a line of another one without breaking it or joining it to the next.
pub fn on_one_line(name: &str) -> String {
    name.replace(char::is_control, " ").trim_end_matches(['\\', ' ']).into()
}

/// A name without the comment after it. `Material #25` is a name, so a comment's sign stands alone.
pub fn before_remark(name: &str) -> &str {
    name.split(" # ").next().unwrap_or(name).trim_end()
}

/// A URI's path as a file's name.
pub fn percent_decoded(uri: &str) -> String {
    let (mut bytes, mut rest) = (Vec::new(), uri.as_bytes());
    while let [first, after @ ..] = rest {
        let digits = after.get(..2).and_then(|digits| std::str::from_utf8(digits).ok()).filter(|_| *first == b'%');
        let escaped = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok());
        bytes.push(escaped.unwrap_or(*first));
        rest = if escaped.is_some() { &after[2..] } else { after };
    }
    String::from_utf8_lossy(&bytes).into()
}

/// Such as "1 point" or "3 points".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A word from a file, made fit for a message.
pub fn quoted(word: &str) -> String {
    format!("`{}`", word.chars().take(30).flat_map(char::escape_debug).collect::<String>())
}

pub fn at_line(line: usize) -> impl Fn(String) -> String {
    move |cause| format!("line {line}: {cause}")
}
