//! The line that names a table's columns.

use crate::files::Parsed;
use crate::geometry::Units;

/// Surveyors' and ParaView's words for the axes.
const OTHER_NAMES: [(&str, &str); 9] = [
    ("easting", "x"),
    ("northing", "y"),
    ("elevation", "z"),
    ("points:0", "x"),
    ("points:1", "y"),
    ("points:2", "z"),
    ("normals:0", "nx"),
    ("normals:1", "ny"),
    ("normals:2", "nz"),
];

pub const NO_AXES: &str = "its header does not say which columns are x, y and z; give them those names";

pub struct Header {
    /// In lower case and without units. Among them are x, y and z.
    pub names: Vec<String>,
    pub units: Option<Units>,
    /// One in a comment may be only a remark that begins like one.
    pub is_comment: bool,
    /// What parts its names, unless that is white space.
    pub separator: Option<char>,
}

pub fn is_wordy(word: &str) -> bool {
    word.parse::<f64>().is_err() && !word.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c))
}

pub fn is_index_heading(word: &str) -> bool {
    ["no", "nr", "n", "id", "number", "index", "name", "point", "pt"]
        .contains(&word.trim_end_matches('.').to_lowercase().as_str())
}

impl Header {
    /// `uncommented` is what of `line` is no comment. Some programs write their header as one.
    pub fn of(line: &str, uncommented: &str) -> Parsed<Option<Self>> {
        let is_comment = uncommented.trim().is_empty();
        let line = if is_comment { line.trim_start_matches(['/', '#', ' ']) } else { uncommented };
        let separator = [';', '\t', ','].into_iter().find(|&own| line.matches(own).count() >= 2);
        let fields: Vec<&str> = match separator {
            Some(own) => {
                line.trim_end().trim_end_matches(own).split(own).map(|field| field.trim_matches([' ', '"'])).collect()
            }
            // A word in brackets is the unit of the column before it.
            None => line.split_whitespace().filter(|word| !word.starts_with(['(', '['])).collect(),
        };
        let (names, units): (Vec<String>, Vec<Option<Units>>) = fields.iter().map(|field| named(field)).unzip();
        let axes = ["x", "y", "z"].map(|axis| names.iter().position(|name| name == axis));
        match axes {
            _ if !fields.iter().all(|field| is_wordy(field)) => Ok(None),
            [Some(x), Some(y), Some(z)] if !is_comment || [x, y, z] == [0, 1, 2] => {
                Ok(Some(Self { names, units: units[x], is_comment, separator }))
            }
            // The first three may as well be a number and two coordinates.
            _ if !is_comment && separator.is_some() && fields.len() > 3 => Err(NO_AXES.into()),
            _ => Ok(None),
        }
    }
}

/// `X (mm)`, `x_mm` and `Position X` are all x.
fn named(field: &str) -> (String, Option<Units>) {
    let field = field.to_lowercase();
    let words = field.split(|c: char| !c.is_alphanumeric() && c != ':').filter(|word| !word.is_empty());
    let units = words.clone().skip(1).find_map(Units::named);
    let says_something = |word: &&str| {
        Units::named(word).is_none() && !["pos", "position", "point", "coord", "coordinate"].contains(word)
    };
    let name: String = words.filter(says_something).collect();
    let usual = OTHER_NAMES.iter().find(|(other, _)| *other == name).map_or(name.as_str(), |(_, usual)| usual);
    (usual.replace("normal", "n"), units)
}
