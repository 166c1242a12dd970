//! Metric screws and nuts, and the holes that suit them.

use super::definition::solid::Fit;
use super::{FeatureType, Formula};

/// The names that a fit's formulas may use, all in millimetres: the thread, its medium clearance hole (ISO 273), its tap
/// drill, a cap head's diameter (ISO 4762), and a nut's width across flats and height (ISO 4032).
const DIMENSIONS: [&str; 6] = ["thread", "clearance", "tap", "head", "nut", "nut_height"];
const FASTENERS: [[f64; 6]; 9] = [
    [2.0, 2.4, 1.6, 3.8, 4.0, 1.6],
    [2.5, 2.9, 2.05, 4.5, 5.0, 2.0],
    [3.0, 3.4, 2.5, 5.5, 5.5, 2.4],
    [4.0, 4.5, 3.3, 7.0, 7.0, 3.2],
    [5.0, 5.5, 4.2, 8.5, 8.0, 4.7],
    [6.0, 6.6, 5.0, 10.0, 10.0, 5.2],
    [8.0, 9.0, 6.8, 13.0, 13.0, 6.8],
    [10.0, 11.0, 8.5, 16.0, 16.0, 8.4],
    [12.0, 13.5, 10.2, 18.0, 18.0, 10.8],
];

/// A name, and the lengths that it stands for in millimetres.
pub type NamedSize = (String, Vec<(String, f64)>);

impl Fit {
    /// One for each thread.
    pub fn sizes(&self) -> Result<Vec<NamedSize>, String> {
        let unknown = |name: &str| format!("a fastener has no `{name}`; it has {}", DIMENSIONS.join(", "));
        let look_up = |name: &str| DIMENSIONS.iter().position(|own| *own == name).ok_or_else(|| unknown(name));
        let formulas = self.set.iter().map(|(name, text)| Ok((name, Formula::new(text, look_up)?)));
        let formulas: Vec<(&String, Formula)> = formulas.collect::<Result<_, String>>()?;
        let size = |own: &[f64; 6]| {
            let values = formulas.iter().map(|(name, formula)| (name.to_string(), formula.of(own)));
            (format!("M{} {}", own[0], self.name).trim_end().into(), values.collect())
        };
        Ok(FASTENERS.iter().map(size).collect())
    }
}

impl FeatureType {
    pub(crate) fn fits(&self) -> &[Fit] {
        &self.definition().fits
    }
}
