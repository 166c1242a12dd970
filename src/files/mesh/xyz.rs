//! A cloud of points, one a line: XYZ, and its relatives PTS, ASC and CSV.

use std::io::{self, Write};

use super::salvage::salvaged;
use crate::files::source::Source;
use crate::files::table::Table;
use crate::files::{Parsed, text};
use crate::geometry::{Mesh, Units, Vec3};

const MOST_COLUMNS: usize = 32;

/// Whether its first lines are rows of numbers.
pub fn is_xyz(head: &str) -> bool {
    let mut table = Table::default();
    let lines = text::lines(head).map(|(_, line)| line).filter(|line| count_in(line).is_none()).take(50);
    let first = lines.map(|line| table.row(line, MOST_COLUMNS)).find_map(Result::transpose);
    first.is_some_and(|row| row.is_ok_and(|row| table.point(&row, 0).is_ok()))
}

/// PTS has the number of points before each scan.
fn count_in(line: &str) -> Option<usize> {
    line.trim().parse().ok()
}

pub fn read(source: Source<'_>) -> Parsed<Mesh> {
    let (mut table, mut mesh, mut announced) = (Table::default(), Mesh::default(), None);
    // The columns other than x, y and z, of which only the values can tell what they are.
    let mut others: Vec<(usize, Vec<f64>)> = Vec::new();
    source.each_line(|number, line| {
        if let Some(count) = count_in(line).filter(|_| announced.unwrap_or(0) == mesh.positions.len()) {
            announced = Some(count.saturating_add(mesh.positions.len()));
            return Ok(());
        }
        let Some(row) = table.row(line, MOST_COLUMNS)? else {
            mesh.attributes.units = mesh.attributes.units.or(Units::in_comment(line));
            return Ok(());
        };
        if mesh.positions.is_empty() {
            others = (0..row.len().min(MOST_COLUMNS))
                .filter(|k| !table.axes().contains(k))
                .map(|k| (k, Vec::new()))
                .collect();
        }
        let point = table.point(&row, number)?;
        mesh.positions.push(point);
        // The rest of an unmeasured point's row must not decide what the columns are.
        let value =
            |word: &str| if point.sum().is_finite() { text::number(Some(word)).unwrap_or(f64::NAN) } else { 0.0 };
        others.iter_mut().for_each(|(k, values)| values.push(value(row[*k])));
        Ok(())
    })?;
    if let Some(count) = announced.filter(|count| *count != mesh.positions.len()) {
        return Err(format!("it announces {count} points, but has {}", mesh.positions.len()));
    }

    mesh.attributes.units = table.settle(&mut mesh.positions)?.or(mesh.attributes.units);

    let is_normal = |value: &Vec3| (value.norm() - 1.0).abs() < 0.02 || value.norm() == 0.0 || value.sum().is_nan();
    let normals = take_three(&mut others, &table, &[["nx", "ny", "nz"], ["i", "j", "k"]], |all| {
        all.iter().all(is_normal) && all.iter().any(|value| value.norm() > 0.0)
    });
    mesh.normals.values =
        normals.into_iter().map(|normal| normal.map(|c| if c.is_finite() { c } else { 0.0 })).collect();
    let is_colour =
        |value: &Vec3| value.iter().all(|c| (0.0..=1.0).contains(c) || (0.0..=255.0).contains(c) && c.fract() == 0.0);
    let colours =
        take_three(&mut others, &table, &[["r", "g", "b"], ["red", "green", "blue"]], |all| all.iter().all(is_colour));
    let full = if colours.iter().any(|colour| colour.max() > 1.0) { 255.0 } else { 1.0 };
    mesh.colours = colours.iter().map(|colour| (colour / full).push(1.0).cast::<f32>().into()).collect();
    others.iter().for_each(|(k, _)| mesh.attributes.pass_over(format!("column {}", k + 1)));
    salvaged(mesh, String::new)
}

/// Takes out the three columns that a header `names`, or without a header the last three in a row that `suit`.
fn take_three(
    columns: &mut Vec<(usize, Vec<f64>)>,
    table: &Table,
    names: &[[&str; 3]],
    suit: impl Fn(&[Vec3]) -> bool,
) -> Vec<Vec3> {
    let named = |set: &[&str; 3]| set.iter().map(|name| table.column(name)).collect::<Option<Vec<usize>>>();
    let in_a_row = columns.windows(3).rev().map(|three| three.iter().map(|(k, _)| *k).collect());
    let sets: Vec<Vec<usize>> =
        if table.header.is_some() { names.iter().filter_map(named).collect() } else { in_a_row.collect() };
    for set in sets {
        let own: Vec<&Vec<f64>> =
            set.iter().filter_map(|k| Some(&columns.iter().find(|(other, _)| other == k)?.1)).collect();
        let [x, y, z] = own[..] else { continue };
        let values: Vec<Vec3> = x.iter().zip(y).zip(z).map(|((&x, &y), &z)| Vec3::new(x, y, z)).collect();
        if suit(&values) {
            columns.retain(|(k, _)| !set.contains(k));
            return values;
        }
    }
    Vec::new()
}

/// Only numbers, since many programs take no header: the point, then its normal and its colour if it has them.
pub fn write(mesh: &Mesh, out: &mut dyn Write) -> io::Result<()> {
    let normals = mesh.own_vertex_normals().unwrap_or_default();
    for (vertex, point) in mesh.positions.iter().enumerate() {
        write!(out, "{} {} {}", point.x, point.y, point.z)?;
        if let Some(normal) = normals.get(vertex) {
            write!(out, " {} {} {}", normal.x, normal.y, normal.z)?;
        }
        if let Some([red, green, blue, _]) = mesh.colours.get(vertex).map(|colour| super::colour::bytes(*colour)) {
            write!(out, " {red} {green} {blue}")?;
        }
        writeln!(out)?;
    }
    Ok(())
}
