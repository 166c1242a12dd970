//! What a mesh's numbers measure.

use serde::{Deserialize, Serialize};

/// A unit of length. No result depends on it: it labels lengths, and goes into formats that carry one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Units {
    /// Micrometres.
    #[serde(rename = "um")]
    Micrometres,
    /// Millimetres.
    #[serde(rename = "mm")]
    Millimetres,
    /// Centimetres.
    #[serde(rename = "cm")]
    Centimetres,
    /// Metres.
    #[serde(rename = "m")]
    Metres,
    /// Inches.
    #[serde(rename = "in")]
    Inches,
    /// Feet.
    #[serde(rename = "ft")]
    Feet,
}

impl Units {
    pub(crate) const ALL: [Self; 6] =
        [Self::Micrometres, Self::Millimetres, Self::Centimetres, Self::Metres, Self::Inches, Self::Feet];

    /// Its symbol, its American name, and its other names.
    fn names(self) -> &'static [&'static str] {
        match self {
            Self::Micrometres => &["um", "micron", "micrometre", "micrometer", "µm", "μm"],
            Self::Millimetres => &["mm", "millimeter", "millimetre"],
            Self::Centimetres => &["cm", "centimeter", "centimetre"],
            Self::Metres => &["m", "meter", "metre"],
            Self::Inches => &["in", "inch", "inches", "\""],
            Self::Feet => &["ft", "foot", "feet"],
        }
    }

    /// `mm`, `in` and so on.
    pub fn symbol(self) -> &'static str {
        self.names()[0]
    }

    pub(crate) fn name_in_3mf(self) -> &'static str {
        self.names()[1]
    }

    /// Its length.
    pub fn in_millimetres(self) -> f64 {
        match self {
            Self::Micrometres => 1e-3,
            Self::Millimetres => 1.0,
            Self::Centimetres => 10.0,
            Self::Metres => 1e3,
            Self::Inches => 25.4,
            Self::Feet => 304.8,
        }
    }

    pub(crate) fn named(word: &str) -> Option<Self> {
        let word = word.to_lowercase();
        let is_it = |name: &&str| **name == word || name.len() > 3 && word.strip_suffix('s') == Some(name);
        Self::ALL.into_iter().find(|units| units.names().iter().any(is_it))
    }

    /// Those in which something with this diagonal is as large as products mostly are.
    pub(crate) fn guessed(diagonal: f64) -> Self {
        match diagonal {
            ..1.5 => Self::Metres,
            ..12.0 => Self::Inches,
            _ => Self::Millimetres,
        }
    }

    /// Those that a comment in a file names, as in "File units = meters" or "uses centimeters as units".
    pub(crate) fn in_comment(comment: &str) -> Option<Self> {
        // A number and its unit may be one word.
        let words = comment.split(|c: char| !c.is_alphanumeric() && c != '.').flat_map(|word| {
            let (number, rest) = word.split_at(word.find(char::is_alphabetic).unwrap_or(0));
            [number, rest.trim_matches('.')]
        });
        let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
        let at = words.iter().position(|word| ["unit", "units"].iter().any(|own| word.eq_ignore_ascii_case(own)))?;
        // A symbol counts only close behind, and "in" only at the end.
        let is_symbol =
            |k: usize| (at..at + 4).contains(&k) && (!words[k].eq_ignore_ascii_case("in") || k + 1 == words.len());
        let mut places = (at + 1..words.len()).chain((0..at).rev()).filter(|&k| words[k].len() > 3 || is_symbol(k));
        let (place, units) = places.find_map(|k| Some((k, Self::named(words[k])?)))?;
        let factor = words[..place].last().and_then(|word| word.parse::<f64>().ok());
        factor.is_none_or(|factor| factor == 1.0).then_some(units)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_name_units_only_when_they_mean_to() {
        let cases = [
            ("File units = meters", Some(Units::Metres)),
            ("This file uses centimeters as units for non-parametric coordinates.", Some(Units::Centimetres)),
            ("STLB ATF 12.3 UNITS=mm", Some(Units::Millimetres)),
            ("units in mm", Some(Units::Millimetres)),
            ("unit cube made in a hurry", None),
            ("left foot, units: mm", Some(Units::Millimetres)),
            ("UNITS=in", Some(Units::Inches)),
            ("1 unit = 1 cm", Some(Units::Centimetres)),
            ("1 unit = 1mm", Some(Units::Millimetres)),
            ("The units used in this file are meters", Some(Units::Metres)),
            ("Meters are used as the units", Some(Units::Metres)),
            ("1 unit = 10 mm", None),
            ("units: 0.001 meters", None),
            ("a ten meter yacht", None),
        ];
        cases.into_iter().for_each(|(comment, units)| assert_eq!(Units::in_comment(comment), units, "{comment}"));
    }
}
