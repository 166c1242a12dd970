//! Numbers as the window shows and reads them.

use bevy_egui::egui::DragValue;

use crate::Units;
use crate::model::Instance;

/// As many decimals as give `scale` three significant digits.
pub fn decimals_for(scale: f64) -> usize {
    (2.0 - scale.abs().log10().floor()).clamp(0.0, 9.0) as usize
}

/// To one, two or five times a power of ten.
pub fn round_up(value: f64) -> f64 {
    let power = 10_f64.powf(value.log10().floor());
    [1.0, 2.0, 5.0].into_iter().find(|step| step * power >= value).unwrap_or(10.0) * power
}

pub fn short(value: f64) -> String {
    if value == 0.0 { "0".into() } else { format!("{value:.*}", decimals_for(value)) }
}

pub fn typed(text: &str) -> Option<f64> {
    crate::files::parse_number(text.trim().trim_end_matches('°').trim_end_matches("deg")).ok()
}

pub fn percent(fraction: f64) -> String {
    format!("{:.0}", 100.0 * fraction)
}

/// Shows the model's lengths in the units that the designer reads, and reads those that are typed.
#[derive(Clone, Copy)]
pub struct Ruler {
    of_file: Units,
    pub shown: Units,
}

impl Ruler {
    /// Unless other units are `wanted`, a model in metres shows in millimetres, as its features are that small.
    pub fn new(of_file: Units, wanted: Option<Units>) -> Self {
        Self { of_file, shown: wanted.unwrap_or(if of_file == Units::Metres { Units::Millimetres } else { of_file }) }
    }

    pub fn converted(self, length: f64) -> f64 {
        length * (self.of_file.in_millimetres() / self.shown.in_millimetres())
    }

    pub fn number(self, length: f64) -> String {
        short(self.converted(length))
    }

    pub fn length(self, length: f64) -> String {
        self.lengths(&[length])
    }

    pub fn lengths(self, all: &[f64]) -> String {
        format!("{} {}", Vec::from_iter(all.iter().map(|&own| self.number(own))).join(" × "), self.shown.symbol())
    }

    /// To about a micrometre, as a measurement is given.
    pub fn exact(self, length: f64) -> String {
        format!("{} {}", self.exact_number(length), self.shown.symbol())
    }

    pub fn coordinates(self, point: crate::geometry::Vec3) -> String {
        Vec::from_iter(point.iter().map(|&own| self.exact_number(own))).join(", ")
    }

    fn exact_number(self, length: f64) -> String {
        let decimals = (3.0 + self.shown.in_millimetres().log10()).round().max(1.0) as usize;
        let text = format!("{:.decimals$}", self.converted(length));
        Some(text.trim_end_matches('0').trim_end_matches('.')).filter(|own| *own != "-0").unwrap_or("0").into()
    }

    /// A number or a fraction, perhaps with units, as a length in the model.
    pub fn typed(self, text: &str) -> Option<f64> {
        let number = text.trim().trim_end_matches(|letter: char| letter.is_alphabetic() || letter == '"');
        let units = Some(&text.trim()[number.len()..])
            .filter(|word| !word.is_empty())
            .map_or(Some(self.shown), Units::named)?;
        let (over, under) = number.split_once('/').unwrap_or((number, "1"));
        Some(typed(over)? / typed(under)? * (units.in_millimetres() / self.of_file.in_millimetres()))
            .filter(|own| own.is_finite())
    }

    /// A field for a length, with as many decimals as suit `scale`.
    pub fn field(self, length: &mut f64, scale: f64) -> DragValue<'_> {
        self.bare_field(length, scale).suffix(format!(" {}", self.shown.symbol()))
    }

    /// The same without the symbol of its units.
    pub fn bare_field(self, length: &mut f64, scale: f64) -> DragValue<'_> {
        let shown = move |length: f64, _| format!("{:.*}", decimals_for(self.converted(scale)), self.converted(length));
        let field = DragValue::new(length).speed(0.01 * scale.abs()).update_while_editing(false).max_decimals(15);
        field.custom_formatter(shown).custom_parser(move |text| self.typed(text))
    }

    pub fn size_in_words(self, feature: &Instance) -> String {
        let shown = || feature.scaled(self.converted(1.0)).summary(self.shown);
        if let Some((_, sizes)) = feature.kind.faces().map(|_| shown()).as_ref().and_then(|own| own.split_once(", ")) {
            return sizes.into();
        }
        let (size, feature_type) = (feature.size(), &feature.feature_type);
        if !feature_type.uses("height") || feature.kind.moves_base() {
            let lengths = feature_type.parameters().iter().zip(&feature.values);
            let mut own = lengths.filter(|(own, _)| own.unit == crate::Unit::Length && feature_type.uses(&own.name));
            return own.next().map(|(_, &value)| self.length(value)).unwrap_or_default();
        }
        let diameter = feature.kind.is_round(feature).then_some(size.y).or(feature.diameter());
        let area =
            diameter.map_or_else(|| self.lengths(&[size.x, size.y]), |own| format!("{} across", self.length(own)));
        match size.z {
            0.0 => area,
            ..0.0 => format!("{area}, {} deep", self.number(-size.z)),
            _ => format!("{area}, {} high", self.number(size.z)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_are_typed_in_any_units_and_shown_in_one() {
        let ruler = Ruler::new(Units::Metres, None);
        let typed = [
            ("2,5", 0.0025),
            ("-1.5 cm", -0.015),
            ("1/8\"", 0.003175),
            ("2e-3m", 0.002),
            (" 40 µm ", 4e-5),
            ("1 Inch", 0.0254),
        ];
        typed
            .into_iter()
            .for_each(|(text, metres)| assert!((ruler.typed(text).unwrap() - metres).abs() < 1e-15, "{text}"));
        assert!(["3 kg", "1/0", "mm", "1,500", "1 1/2 in"].into_iter().all(|text| ruler.typed(text).is_none()));
        assert_eq!(ruler.lengths(&[0.0123, 0.2]), "12.3 × 200 mm");
    }
}
