//! Rows of numbers as people, spreadsheets and scanners write them.

pub mod header_reading;
pub mod lasso;
mod notation;
pub mod report;

use self::header_reading::{Header, NO_AXES, is_index_heading, is_wordy, scale_of};
use self::notation::{Notation, is_spaced};
use super::{Parsed, text};
use crate::geometry::{Units, Vec3};

/// Numbers may be separated by spaces, tabs, semicolons or commas. Comments and blank lines are skipped.
#[derive(Default)]
pub struct Table {
    pub header: Option<Header>,
    /// That of the header, or else of the first row.
    pub width: Option<usize>,
    has_rows: bool,
    /// The words of the last line of text before the rows, if it begins as the heading of point numbers does.
    numbered_width: Option<usize>,
    /// What parts the cells of the first row, unless that is white space.
    separator: Option<char>,
    /// The length of the unit of x, y and z in millimetres, where the table names one.
    scales: [Option<f64>; 3],
    notation: Notation,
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
        if !self.has_rows {
            match Header::of(line, without_comment(line)) {
                Ok(Some(header)) => {
                    self.scales = [0, 1, 2].map(|axis| header.scales[axis].or(self.scales[axis]));
                    (self.width, self.header) = (Some(header.names.len()), Some(header));
                    return Ok(None);
                }
                _ if self.take_units(without_comment(line))? => return Ok(None),
                outcome => _ = outcome?,
            }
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
        if !std::mem::replace(&mut self.has_rows, true) {
            self.separator =
                [';', '\t'].into_iter().find(|&own| line.contains(own)).or(line.contains('"').then_some(','));
        }
        if words.len() == width {
            Ok(Some(words))
        } else {
            Err(format!("expected {width} values, but found {}", words.len()))
        }
    }

    /// Whether `line` gives the units of the columns.
    fn take_units(&mut self, line: &str) -> Parsed<bool> {
        let header = self.header.as_ref().and_then(|header| header.separator.zip(self.width));
        let parted = header.and_then(|(separator, width)| cells_of(line, separator, width));
        // Other text may well have two such words, as "Scan in mm" has.
        let (least, cells) = parted.map_or_else(|| (3, words_of(line)), |cells| (2, cells));
        let columns = if cells.len() == 3 && least == 3 { [0, 1, 2] } else { self.axes() };
        let own = columns.map(|column| cells.get(column).copied().unwrap_or_default());
        if own.iter().filter_map(|cell| scale_of(cell)).count() < least {
            return Ok(false);
        } else if let Some(cell) = own.iter().find(|cell| scale_of(cell).is_none()) {
            return Err(format!("{} is no unit of length", text::quoted(cell)));
        }
        self.scales = own.map(scale_of);
        Ok(true)
    }

    /// The point of a row, which may be unmeasured. It is right only once the table is [settled](Self::settle).
    pub fn point(&mut self, row: &[&str], line: usize) -> Parsed<Vec3> {
        let mut point = Vec3::zeros();
        for (axis, column) in self.axes().into_iter().enumerate() {
            let cell = text::plain(row[column]);
            let number = cell.trim_end_matches(char::is_alphabetic);
            let scale = Some(&cell[number.len()..]).filter(|unit| !unit.is_empty()).and_then(scale_of);
            if scale.is_some_and(|own| *self.scales[axis].get_or_insert(own) != own) {
                return Err(format!("{} is in other units than the rest of its column", text::quoted(&cell)));
            }
            point[axis] = self.notation.read(if scale.is_some() { number } else { &cell }.trim(), line)?;
        }
        Ok(point)
    }

    /// Corrects all the `points` that it gave by what the whole table shows, and returns their units.
    pub fn settle(&self, points: &mut [Vec3]) -> Parsed<Option<Units>> {
        self.notation.settle(points.iter_mut().flatten(), self.separator)?;
        let Some(first) = self.scales.into_iter().flatten().next() else { return Ok(None) };
        let units = Units::ALL.into_iter().find(|units| units.in_millimetres() == first).unwrap_or(Units::Millimetres);
        let factors = Vec3::from(self.scales.map(|scale| scale.unwrap_or(first) / units.in_millimetres()));
        points.iter_mut().for_each(|point| point.component_mul_assign(&factors));
        points.iter().try_for_each(|&point| text::check_measured(point)).map(|()| Some(units))
    }
}

/// A spreadsheet's `#DIV/0!` or a C library's `1.#IND` is a value that went wrong, and no comment.
fn without_comment(line: &str) -> &str {
    let numbers = || line.split([' ', '\t', ',', ';']).filter(|word| word.contains(|c: char| c.is_ascii_digit()));
    let is_error = |before: &str, rest: &str| {
        let is_among = |codes: &[&str]| codes.iter().any(|code| rest.starts_with(code));
        // A number that is too wide for its cell is copied as `###`.
        let is_too_wide = is_among(&["##"]) && numbers().count() >= 2 && !line.contains(char::is_alphabetic);
        (before.ends_with("1.") && is_among(&["IND", "INF", "QNAN"]))
            || (is_among(&["DIV/", "N/A", "NAME?", "NUM!", "REF!", "VALUE!", "NULL!"]) && numbers().count() >= 1)
            || is_too_wide
    };
    match line.split_once('#') {
        Some((before, rest)) if is_error(before, rest) => line,
        _ if line.trim_start().starts_with("//") => "",
        parts => parts.map_or(line, |(before, _)| before),
    }
}

/// Commas part the words only if the other separators do not give three; otherwise they are decimal commas.
fn words_of(line: &str) -> Vec<&str> {
    let holds_spaces = |cells: &Vec<&str>| {
        let is_one = |cell: &&str| {
            is_spaced(&text::plain(cell)) || cell.split_once(' ').is_some_and(|(_, unit)| scale_of(unit).is_some())
        };
        cells.len() >= 3 && cells.iter().any(is_one)
    };
    let cells = |separator: char| {
        line.split(separator).map(|cell| cell.trim().trim_matches('"')).filter(|cell| !cell.is_empty()).collect()
    };
    if let Some(cells) = [';', '\t'].into_iter().filter(|&own| line.contains(own)).map(cells).find(holds_spaces) {
        return cells;
    }
    let has_quoted_comma = line.split('"').skip(1).step_by(2).any(|quoted| quoted.contains(','));
    if has_quoted_comma && !line.contains([';', '\t']) && split_cells(line, ',').len() >= 3 {
        return split_cells(line, ',').into_iter().filter(|cell| !cell.is_empty()).collect();
    }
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

/// A separator between quotes parts nothing.
fn split_cells(line: &str, separator: char) -> Vec<&str> {
    let mut is_quoted = false;
    let parts = line.split(|c: char| {
        is_quoted ^= c == '"';
        c == separator && !is_quoted
    });
    parts.map(|cell| cell.trim().trim_matches('"')).collect()
}

/// `None` unless there are `width` of them, but for empty ones at the end.
fn cells_of(line: &str, separator: char, width: usize) -> Option<Vec<&str>> {
    let mut cells = split_cells(without_comment(line), separator);
    (cells.len() >= width && cells.drain(width..).all(str::is_empty)).then_some(cells)
}
