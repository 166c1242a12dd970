//! Rows of numbers as people, spreadsheets and scanners write them.

pub mod header_reading;
pub mod lasso;
pub mod report;

use self::header_reading::{Header, NO_AXES, is_index_heading, is_wordy};
use super::{Parsed, text};

/// Numbers may be separated by spaces, tabs, semicolons or commas. Comments and blank lines are skipped.
#[derive(Default)]
pub struct Table {
    pub header: Option<Header>,
    /// That of the header, or else of the first row.
    pub width: Option<usize>,
    has_rows: bool,
    /// The words of the last line of text before the rows, if it begins as the heading of point numbers does.
    numbered_width: Option<usize>,
}

impl Table {
    pub fn column(&self, name: &str) -> Option<usize> {
        self.header.as_ref()?.names.iter().position(|own| own == name)
    }

    /// The columns of x, y and z.
    pub fn axes(&self) -> [usize; 3] {
        [0, 1, 2].map(|axis| self.column(["x", "y", "z"][axis]).unwrap_or(axis))
    }

    /// The words of a line, if it is a row. Without a header, one has at most `widest`.
    pub fn row<'a>(&mut self, line: &'a str, widest: usize) -> Parsed<Option<Vec<&'a str>>> {
        if !self.has_rows
            && let Some(header) = Header::of(line, without_comment(line))?
        {
            (self.width, self.header) = (Some(header.names.len()), Some(header));
            return Ok(None);
        }
        let words = words_of(without_comment(line));
        if words.is_empty() {
            return Ok(None);
        } else if !self.has_rows && words.iter().all(|word| is_wordy(word)) {
            self.numbered_width = is_index_heading(words[0]).then_some(words.len()).filter(|width| *width > 3);
            return Ok(None);
        } else if !self.has_rows
            && self.header.is_none()
            && self.numbered_width == Some(words.len())
            && !words[0].contains(['.', ','])
        {
            return Err(NO_AXES.into());
        }
        // A cell may be empty or hold several words.
        let separator = self.header.as_ref().and_then(|header| header.separator);
        let cells = separator.zip(self.width).and_then(|(separator, width)| cells_of(line, separator, width));
        let words = cells.unwrap_or(words);
        if !self.has_rows && self.header.take_if(|own| own.is_comment && own.names.len() != words.len()).is_some() {
            self.width = None;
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

/// `None` unless there are `width` of them, but for empty ones at the end.
fn cells_of(line: &str, separator: char, width: usize) -> Option<Vec<&str>> {
    let mut is_quoted = false;
    let parts = without_comment(line).split(|c: char| {
        is_quoted ^= c == '"';
        c == separator && !is_quoted
    });
    let mut cells: Vec<&str> = parts.map(|cell| cell.trim().trim_matches('"')).collect();
    (cells.len() >= width && cells.drain(width..).all(str::is_empty)).then_some(cells)
}
