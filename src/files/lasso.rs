//! A loop of points, one `x y z` a line.

use std::path::Path;

use super::{Parsed, read_with, text};
use crate::Result;

pub fn read_lasso(path: &Path) -> Result<Vec<[f64; 3]>> {
    read_with(path, parse)
}

/// The same for a curve, which may be just a line.
pub fn read_curve(path: &Path) -> Result<Vec<[f64; 3]>> {
    read_with(path, |bytes| at_least(2, "curve", bytes))
}

pub(super) fn parse(bytes: &[u8]) -> Parsed<Vec<[f64; 3]>> {
    at_least(3, "lasso", bytes)
}

/// Numbers may be parted by spaces, tabs, semicolons or commas. Comments and blank lines are passed over.
/// A header that names x, y and z says which columns they are.
fn at_least(least: usize, thing: &str, bytes: &[u8]) -> Parsed<Vec<[f64; 3]>> {
    let (mut points, mut columns, mut width) = (Vec::new(), [0, 1, 2], 3);
    for (number, line) in text::lines(&text::decode(bytes)) {
        let words = words_of(line.split('#').next().unwrap_or_default(), width);
        let is_wordy =
            |word: &&str| word.parse::<f64>().is_err() && !word.starts_with(|c: char| c.is_ascii_digit() || c == '-');
        if words.is_empty() || (points.is_empty() && words.iter().all(is_wordy)) {
            let named = ["x", "y", "z"].map(|axis| words.iter().position(|word| word.eq_ignore_ascii_case(axis)));
            if let [Some(x), Some(y), Some(z)] = named {
                // A word in brackets is a column's unit.
                let is_column = |word: &&&str| !word.starts_with(['(', '[']);
                (columns, width) = (
                    [x, y, z].map(|place| words[..place].iter().filter(is_column).count()),
                    words.iter().filter(is_column).count(),
                );
            }
        } else if words.len() == width {
            let [x, y, z] = columns.map(|column| text::number(Some(words[column])).map_err(text::at_line(number)));
            points.push([x?, y?, z?]);
        } else {
            return Err(format!("line {number}: expected {width} values, but found {}", words.len()));
        }
    }
    if points.len() < least {
        Err(format!("a {thing} needs at least {least} points, and this has {}", points.len()))
    } else {
        Ok(points)
    }
}

/// Commas part the words only if the other separators do not give `width` of them; otherwise they are decimal commas.
fn words_of(line: &str, width: usize) -> Vec<&str> {
    let split = |at_commas: bool| -> Vec<&str> {
        let parts = line.split(|c: char| c.is_whitespace() || c == ';' || c == '"' || (at_commas && c == ','));
        parts.map(|word| word.trim_matches(',')).filter(|word| !word.is_empty()).collect()
    };
    Some(split(false)).filter(|words| words.len() == width).unwrap_or_else(|| split(true))
}
