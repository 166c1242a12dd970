//! A loop of points, one `x y z` a line.

use std::path::Path;

use super::Table;
use crate::files::{Parsed, read_with, text};
use crate::{Result, Units};

const MOST_POINTS: usize = 50_000;

/// If both the table and the model say what their `units` are, the points are converted to the model's.
pub fn read_lasso(path: &Path, units: Option<Units>) -> Result<Vec<[f64; 3]>> {
    read_with(path, |bytes| parse(bytes, units))
}

/// The same for a curve, which may be just a line.
pub fn read_curve(path: &Path, units: Option<Units>) -> Result<Vec<[f64; 3]>> {
    read_with(path, |bytes| at_least(2, "curve", bytes, units))
}

pub(in crate::files) fn parse(bytes: &[u8], units: Option<Units>) -> Parsed<Vec<[f64; 3]>> {
    at_least(3, "lasso", bytes, units)
}

fn at_least(least: usize, thing: &str, bytes: &[u8], units: Option<Units>) -> Parsed<Vec<[f64; 3]>> {
    let (mut table, mut points) = (Table::default(), Vec::new());
    for (number, line) in text::lines(&text::decode(bytes)) {
        let point = table.row(line, 3).and_then(|row| row.map(|row| table.point(&row, number)).transpose());
        let point = point.and_then(|own| own.map(|own| text::check_point(own).map(|()| own)).transpose());
        points.extend(point.map_err(text::at_line(number))?);
    }
    let scale =
        table.settle(&mut points)?.zip(units).map_or(1.0, |(from, to)| from.in_millimetres() / to.in_millimetres());
    match points.len() {
        count if count < least => Err(format!("a {thing} needs at least {least} points, and this has {count}")),
        count if count > MOST_POINTS => {
            Err(format!("a {thing} has at most {MOST_POINTS} points, and this has {count}"))
        }
        _ => Ok(points.into_iter().map(|point| (point * scale).into()).collect()),
    }
}
