//! A loop of points, one `x y z` a line.

use std::path::Path;

use super::Table;
use crate::Result;
use crate::files::{Parsed, read_with, text};

const MOST_POINTS: usize = 50_000;

pub fn read_lasso(path: &Path) -> Result<Vec<[f64; 3]>> {
    read_with(path, parse)
}

/// The same for a curve, which may be just a line.
pub fn read_curve(path: &Path) -> Result<Vec<[f64; 3]>> {
    read_with(path, |bytes| at_least(2, "curve", bytes))
}

pub(in crate::files) fn parse(bytes: &[u8]) -> Parsed<Vec<[f64; 3]>> {
    at_least(3, "lasso", bytes)
}

fn at_least(least: usize, thing: &str, bytes: &[u8]) -> Parsed<Vec<[f64; 3]>> {
    let (mut table, mut points) = (Table::default(), Vec::new());
    for (number, line) in text::lines(&text::decode(bytes)) {
        let point = table.row(line, 3).and_then(|row| row.map(|row| table.point(&row)).transpose());
        points.extend(point.map_err(text::at_line(number))?);
    }
    match points.len() {
        count if count < least => Err(format!("a {thing} needs at least {least} points, and this has {count}")),
        count if count > MOST_POINTS => {
            Err(format!("a {thing} has at most {MOST_POINTS} points, and this has {count}"))
        }
        _ => Ok(points),
    }
}
