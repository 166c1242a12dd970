//! The line that names a table's columns.

use crate::files::{Parsed, text};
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
    /// The length of the unit of x, y and z in millimetres, where it names one.
    pub scales: [Option<f64>; 3],
    /// One in a comment may be only a remark that begins like one.
    pub is_comment: bool,
    /// What parts its names, unless that is white space.
    pub separator: Option<char>,
}

/// The length in millimetres of the unit that a word names, in brackets or not.
pub fn scale_of(word: &str) -> Option<f64> {
    const RARE: [(&str, f64); 6] =
        [("nm", 1e-6), ("mil", 0.0254), ("thou", 0.0254), ("dm", 100.0), ("yd", 914.4), ("km", 1e6)];
    let word = word.trim_matches(['(', ')', '[', ']', ' ']);
    let rare = || RARE.into_iter().find(|(name, _)| word.eq_ignore_ascii_case(name)).map(|(_, length)| length);
    Units::named(word).map(Units::in_millimetres).or_else(rare)
}

pub fn is_wordy(word: &str) -> bool {
    let word = &*text::plain(word);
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
            None => {
                let words = Vec::from_iter(line.split_whitespace());
                let start = |word: &str| word.as_ptr().addr() - line.as_ptr().addr();
                let field = |run: &[&str]| &line[start(run[0])..start(run[run.len() - 1]) + run[run.len() - 1].len()];
                words.chunk_by(|_, next| next.starts_with(['(', '['])).map(field).collect()
            }
        };
        let (names, scales): (Vec<String>, Vec<Option<f64>>) = fields.iter().map(|field| named(field)).unzip();
        let axes = ["x", "y", "z"].map(|axis| names.iter().position(|name| name == axis));
        match axes {
            _ if !fields.iter().all(|field| is_wordy(field)) => Ok(None),
            [Some(x), Some(y), Some(z)] if !is_comment || [x, y, z] == [0, 1, 2] => {
                Ok(Some(Self { names, scales: [x, y, z].map(|axis| scales[axis]), is_comment, separator }))
            }
            // The first three may as well be a number and two coordinates.
            _ if !is_comment && separator.is_some() && fields.len() > 3 => Err(NO_AXES.into()),
            _ => Ok(None),
        }
    }
}

/// `X (mm)`, `x_mm`, `X in mm` and `Position X` are all x.
fn named(field: &str) -> (String, Option<f64>) {
    let field = field.to_lowercase();
    let words = |text: &str| {
        Vec::from_iter(
            text.split(|c: char| !c.is_alphanumeric() && c != ':').filter(|word| !word.is_empty()).map(String::from),
        )
    };
    // "X in mm" is not in inches.
    let scale = words(&field).iter().skip(1).rev().find_map(|word| scale_of(word));
    let words = words(field.split(['(', '[']).find(|part| !part.trim().is_empty()).unwrap_or_default());
    let says_something =
        |word: &&str| scale_of(word).is_none() && !["pos", "position", "point", "coord", "coordinate"].contains(word);
    let name: String = words.iter().map(String::as_str).filter(says_something).collect();
    let usual = OTHER_NAMES.iter().find(|(other, _)| *other == name).map_or(name.as_str(), |(_, usual)| usual);
    (usual.replace("normal", "n"), scale)
}
