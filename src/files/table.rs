//! Rows of numbers as people, spreadsheets and scanners write them.

use super::{Parsed, text};

/// Numbers may be parted by spaces, tabs, semicolons or commas. Comments and blank lines are passed over.
#[derive(Default)]
pub struct Table {
    /// The names of its columns in lower case, if a header has x, y and z among them.
    names: Vec<String>,
    /// That of the header, or else of the first row.
    pub width: Option<usize>,
    has_rows: bool,
}

impl Table {
    pub fn column(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|own| own == name)
    }

    pub fn has_header(&self) -> bool {
        !self.names.is_empty()
    }

    /// The columns of x, y and z.
    pub fn axes(&self) -> [usize; 3] {
        [0, 1, 2].map(|axis| self.column(["x", "y", "z"][axis]).unwrap_or(axis))
    }

    /// The words of a line, if it is a row. Without a header, one has at most `widest`.
    pub fn row<'a>(&mut self, line: &'a str, widest: usize) -> Parsed<Option<Vec<&'a str>>> {
        // Some programs write their header as a comment.
        let header = (!self.has_rows).then(|| words_of(line.trim_start_matches(['/', '#', ' '])));
        let header = header.filter(|words| {
            words.len() >= 3 && words.iter().zip(["x", "y", "z"]).all(|(word, axis)| word.eq_ignore_ascii_case(axis))
        });
        let words = header.unwrap_or_else(|| words_of(without_comment(line)));
        let is_wordy = |word: &&str| {
            word.parse::<f64>().is_err() && !word.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c))
        };
        if words.is_empty() {
            return Ok(None);
        } else if !self.has_rows && words.iter().all(is_wordy) {
            // A word in brackets is a column's unit.
            let names = words.iter().filter(|word| !word.starts_with(['(', '[']));
            let names: Vec<String> =
                names.map(|word| word.split(['(', '[']).next().unwrap_or(word).to_lowercase()).collect();
            if ["x", "y", "z"].iter().all(|axis| names.iter().any(|name| name == axis)) {
                (self.width, self.names) = (Some(names.len()), names);
            }
            return Ok(None);
        }
        let width = *self.width.get_or_insert(words.len().clamp(3, widest));
        self.has_rows = true;
        if words.len() == width {
            Ok(Some(words))
        } else {
            Err(format!("expected {width} values, but found {}", words.len()))
        }
    }

    pub fn point(&self, row: &[&str]) -> Parsed<[f64; 3]> {
        let [x, y, z] = self.axes().map(|column| text::coordinate(Some(row[column])));
        Ok([x?, y?, z?])
    }
}

/// A spreadsheet's `#DIV/0!` or `#N/A` is a value that went wrong, and no comment.
fn without_comment(line: &str) -> &str {
    let is_error = |rest: &str| {
        ["DIV/", "N/A", "NAME?", "NUM!", "REF!", "VALUE!", "NULL!", "##"].iter().any(|code| rest.starts_with(code))
    };
    match line.split_once('#') {
        Some((_, rest)) if is_error(rest) && line.contains(|c: char| c.is_ascii_digit()) => line,
        _ if line.trim_start().starts_with("//") => "",
        parts => parts.map_or(line, |(before, _)| before),
    }
}

/// Commas part the words only if the other separators do not give three; otherwise they are decimal commas.
fn words_of(line: &str) -> Vec<&str> {
    let split = |at_commas: bool| -> Vec<&str> {
        let parts = line.split(|c: char| c.is_whitespace() || c == ';' || c == '"' || (at_commas && c == ','));
        parts.map(|word| word.trim_matches(',')).filter(|word| !word.is_empty()).collect()
    };
    let is_parted = |words: &Vec<&str>| {
        words.len() >= 3
            && !words.iter().any(|word| {
                word.contains(',') && word.contains(char::is_alphabetic) && text::number(Some(word)).is_err()
            })
    };
    Some(split(false)).filter(is_parted).unwrap_or_else(|| split(true))
}
