//! A loop of points, one `x y z` a line.

use std::path::Path;

use super::{Parsed, read_with, text};
use crate::Result;

pub fn read_lasso(path: &Path) -> Result<Vec<[f64; 3]>> {
    read_with(path, parse)
}

/// Numbers may be parted by spaces, tabs, semicolons or commas. Comments, blank lines and a header are passed over.
pub(super) fn parse(bytes: &[u8]) -> Parsed<Vec<[f64; 3]>> {
    let mut points = Vec::new();
    for (number, line) in text::lines(&text::decode(bytes)) {
        let line = line.split('#').next().unwrap_or_default();
        let split = |at_commas: bool| -> Vec<&str> {
            let parts = line.split(|c: char| c.is_whitespace() || c == ';' || c == '"' || (at_commas && c == ','));
            parts.map(|word| word.trim_matches(',')).filter(|word| !word.is_empty()).collect()
        };
        let words = Some(split(false)).filter(|words| words.len() == 3).unwrap_or_else(|| split(true));
        let is_header = points.is_empty()
            && words.first().is_some_and(|word| word.starts_with(char::is_alphabetic) && word.parse::<f64>().is_err());
        match words[..] {
            [] => {}
            _ if is_header => {}
            [x, y, z] => {
                let [x, y, z] = [x, y, z].map(|word| text::number(Some(word)).map_err(text::at_line(number)));
                points.push([x?, y?, z?]);
            }
            _ => return Err(format!("line {number}: expected x, y and z, but found {} values", words.len())),
        }
    }
    if points.len() < 3 {
        Err(format!("a lasso needs at least 3 points, and this has {}", points.len()))
    } else {
        Ok(points)
    }
}
