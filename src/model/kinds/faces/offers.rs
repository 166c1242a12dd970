//! A face feature's sliders and handles, and its name and sizes in words.

use super::parameters::about;
use super::{Effect, FacesKind};
use crate::feature::{FeatureType, Fit, MOUTH_PARAMETERS, Unit};
use crate::geometry::Units;
use crate::model::Instance;
use crate::model::kinds::hole::offers::{mouth_rows, usual_fits};
use crate::model::kinds::offers::{Choices, Handle, Offers, Row, Slider, SliderScale};

/// A size is a standard one if it lies this near, in millimetres. Printed parts are drawn a little loose.
const NEAR_STANDARD: std::ops::RangeInclusive<f64> = -0.011..=0.21;

impl FacesKind {
    fn has(&self, name: &str) -> bool {
        self.anatomy.aliases.iter().any(|own| own.name == name)
            || self.anatomy.control(name).is_some_and(|own| matches!(own.effect, Effect::Moves { .. }))
    }

    /// Whether one number gives its outline.
    fn is_regular(&self) -> bool {
        self.anatomy.aliases.iter().any(|own| own.of == "width")
            && (self.anatomy.widening > 0.0 || self.anatomy.volumes.is_empty() || self.has("diameter"))
    }

    fn is_cut(&self) -> bool {
        self.anatomy.control("height").is_some_and(|own| own.value < 0.0)
    }

    /// The standard size that it is nearest to, such as "M3 clearance".
    fn standard(&self, feature: &Instance, across: f64, units: Units) -> Option<String> {
        let sizes =
            feature.named_sizes().into_iter().filter(|(name, _)| !name.ends_with("head") && !name.ends_with("sunk"));
        let miss = |(name, values): (String, Vec<(String, f64)>)| {
            let (_, value) = values.iter().find(|own| own.0 == self.main_parameter())?;
            let miss = across * units.in_millimetres() - value;
            let near = if self.has("across_flats") { *NEAR_STANDARD.start()..=0.45 } else { NEAR_STANDARD };
            // A screw's clearance hole may also be a close one.
            (near.contains(&miss) || name.ends_with("clearance") && near.contains(&-miss)).then_some((miss.abs(), name))
        };
        sizes.filter_map(miss).min_by(|a, b| a.0.total_cmp(&b.0)).map(|own| own.1)
    }
}

/// With as many decimals as it needs, up to four significant digits.
fn plain(value: f64) -> String {
    let text = format!("{:.*}", (3.0 - value.abs().log10().floor()).clamp(0.0, 12.0) as usize, value.abs());
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').into() } else { text }
}

impl Offers for FacesKind {
    fn rows<'a>(&'a self, scale: &SliderScale<'a>) -> Vec<Row<'a>> {
        let anatomy = &self.anatomy;
        let (scanned, narrowest) =
            (Vec::from_iter(anatomy.values().iter().map(|own| own * self.scale)), anatomy.value(scale.values, "width"));
        // The scale has a height's size alone.
        let signed = |(value, original): (&f64, &f64)| if *original < 0.0 { -value.abs() } else { *value };
        let values = Vec::from_iter(scale.values.iter().zip(&scanned).map(signed));
        let slider = |name: &'a str, value: f64, original: f64| {
            let span = match name {
                "clearance" => -0.15 * narrowest..=0.15 * narrowest,
                "height" => (3.0 * value).min(0.1 * value)..=(3.0 * value).max(0.1 * value),
                "radius" | "distance" => 0.1 * original..=3.0 * value.max(original),
                _ => 0.25 * value..=1.75 * value,
            };
            let slider = Slider::new(name, about(name), Unit::Length, span, Some(original));
            Row::Slider(if name == "distance" { Slider { title: "Chamfer".into(), ..slider } } else { slider })
        };
        let aliases = anatomy
            .aliases
            .iter()
            .map(|own| slider(&own.name, self.alias_value(own, &values), self.alias_value(own, &scanned)));
        let is_shown = |name: &str| {
            self.has(name)
                && !MOUTH_PARAMETERS.as_flattened().contains(&name)
                && !(self.is_regular() && matches!(name, "length" | "width"))
        };
        let own = anatomy.controls.iter().enumerate().filter(|(_, own)| is_shown(&own.name));
        let own = own.map(|(index, own)| slider(&own.name, values[index], scanned[index]));
        let mut rows = Vec::from_iter(aliases.chain(own));
        if anatomy.position_of(MOUTH_PARAMETERS[0][0]).is_some() {
            rows.extend(mouth_rows(
                narrowest,
                MOUTH_PARAMETERS.map(|[width, ..]| anatomy.value(&scale.feature.values, width) > 0.0),
            ));
        }
        rows
    }

    fn handles(&self, _: &Instance, _: bool) -> &'static [Handle] {
        use Handle::*;
        match (self.has("length") && self.has("width"), self.has("height")) {
            _ if self.anatomy.volumes.is_empty() => &[],
            (true, true) => &[Move, Height, Rotation, Length, Width],
            (true, false) => &[Move, Rotation, Length, Width],
            (false, true) => &[Move, Height],
            (false, false) => &[Move],
        }
    }

    fn parameter_of(&self, handle: Handle, _: &Instance) -> &'static str {
        let is_across = matches!(handle, Handle::Length | Handle::Width) && self.is_regular();
        if is_across { self.main_parameter() } else { handle.title() }
    }

    fn choices(&self, _: &FeatureType) -> Choices {
        let (size, is_sunk_or_raised) = (
            |name: &str| self.anatomy.value(&self.anatomy.values(), name).abs(),
            self.has("height") && !self.is_regular(),
        );
        let can_be_retyped = is_sunk_or_raised && size("height") < 0.5 * size("width");
        Choices { rises: false, can_be_learnt: !self.anatomy.volumes.is_empty(), can_be_retyped, ..Choices::RELIEF }
    }

    fn fits(&self, _: &FeatureType) -> Vec<Fit> {
        let fit = |name: &str, parameter: &str, term: &str| Fit {
            name: name.into(),
            set: [(parameter.into(), term.into())].into(),
        };
        match self.main_parameter() {
            _ if self.anatomy.sides.is_some() => usual_fits().into(),
            _ if !self.is_cut() || !self.is_regular() => Vec::new(),
            "diameter" => vec![fit("clearance", "diameter", "clearance"), fit("tap", "diameter", "tap")],
            "across_flats" => vec![fit("nut", "across_flats", "nut")],
            _ => Vec::new(),
        }
    }

    fn main_parameter(&self) -> &'static str {
        let names: &[_] =
            if self.is_regular() { &["diameter", "across_flats", "radius", "distance"] } else { &["height", "width"] };
        names.iter().copied().find(|name| self.has(name)).unwrap_or("length")
    }

    fn play(&self, feature: &Instance) -> f64 {
        let clearance = feature.parameters().find(|own| own.0 == "clearance").map_or(0.0, |own| own.1);
        2.0 * if self.is_cut() { clearance } else { -clearance }
    }

    fn is_round(&self, feature: &Instance) -> bool {
        self.is_regular() && self.has("diameter") && feature.size().x == feature.size().y
    }

    fn is_in_use(&self, name: &str, _: f64) -> bool {
        let is_measure = matches!(name, "length" | "width" | "height") && !self.has(name);
        !(matches!(name, "detail" | "precedence" | "tolerance") || is_measure && self.anatomy.volumes.is_empty())
    }

    fn in_words(&self, feature: &Instance, units: Units) -> Option<String> {
        let value = |name: &str| feature.parameters().find(|own| own.0 == name).map_or(0.0, |own| own.1);
        let looser = self.play(feature);
        let across =
            if self.is_regular() { vec![value(self.main_parameter())] } else { vec![value("length"), value("width")] };
        let is_blend = self.anatomy.volumes.is_empty();
        let sizes = across.iter().map(|own| own + looser).chain(self.has("height").then(|| value("height")));
        let mut parts = vec![self.anatomy.name.clone(), Vec::from_iter(sizes.map(plain)).join(" × ")];
        parts[1].extend(self.standard(feature, across[0] + looser, units).map(|name| format!(" ({name})")));
        let values = self.unscaled(&feature.values);
        let is_chamfer = |name: &str| {
            let is_it = |&(index, own): &(usize, f64)| {
                self.anatomy.controls[index].name == name && (values[index] - own).abs() < self.anatomy.tolerance
            };
            self.anatomy.chamfered_mouths(&values).iter().any(is_it)
        };
        for [width, depth, _] in MOUTH_PARAMETERS
            .iter()
            .filter(|own| value(own[0]) > 0.0 && !is_chamfer(own[0]))
            .map(|names| names.map(value))
        {
            parts.push(match depth > 0.0 {
                true => format!("counterbore {} × {}", plain(width), plain(depth)),
                false => format!("countersink {}", plain(width)),
            });
        }
        // A clearance changes the radius of a corner, but not that of a rounded mouth, so it is then left unsaid.
        let blends = [("chamfer", value("distance")), ("radius", value("radius") * f64::from(looser == 0.0))];
        parts.extend(
            blends
                .into_iter()
                .filter(|own| own.1 > 0.0 && !is_blend)
                .map(|(word, size)| format!("{word} {}", plain(size))),
        );
        Some(parts.join(", "))
    }
}
