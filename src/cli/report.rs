//! What a subcommand prints, for people and for scripts.

use std::io::Write;

use serde_json::{Map, Value, json};

use crate::{Error, Feature, FeatureType, Found, Library, Model, Parameter, Result};

pub struct Report {
    lines: Vec<String>,
    json: Value,
}

impl Report {
    pub fn of_features<'a>(features: impl IntoIterator<Item = Feature<'a>>) -> Self {
        let (lines, listed): (Vec<String>, Vec<Value>) =
            features.into_iter().map(|f| (feature_line(&f), feature_json(&f))).unzip();
        Self { lines, json: json!({ "features": listed }) }
    }

    pub fn of_model(model: &Model) -> Self {
        let mesh = model.to_mesh(crate::Detail::Scanned);
        let (vertices, triangles, area, closed) =
            (mesh.positions().len(), mesh.triangles().len(), mesh.area(), model.is_closed());
        let mut report = Self::of_features(model.features());
        let state = if closed { "closed" } else { "open" };
        report.lines.insert(0, format!("{vertices} vertices, {triangles} triangles, area {}, {state}", rounded(area)));
        report.extend(json!({ "vertices": vertices, "triangles": triangles, "area": area, "closed": closed }));
        report
    }

    pub fn of_recognition(feature: Option<Feature<'_>>, found: Found) -> Self {
        let mut report = Self::of_features(feature);
        let scores: Vec<String> =
            found.contenders.iter().take(4).map(|c| format!("{} {:.2}", c.feature_type, c.score)).collect();
        report.lines.push(format!("  scores: {}", scores.join(", ")));
        let stages: Vec<Value> =
            found.stages.iter().map(|(stage, deviation)| json!({ "stage": stage, "deviation": deviation })).collect();
        report.extend(json!({ "contenders": found.contenders, "stages": stages, "warnings": found.warnings }));
        report
    }

    pub fn of_library(library: &Library) -> Self {
        let describe = |kind: &FeatureType| {
            let range = |p: &Parameter| p.range.map(|(low, high)| format!(" ({low} to {high})")).unwrap_or_default();
            let parameters = kind.parameters().iter().map(|p| format!("\n    {:12}{}{}", p.name, p.about, range(p)));
            format!("{}: {}{}", kind.name(), kind.about(), parameters.collect::<String>())
        };
        let parameter = |p: &Parameter| {
            let word = |variant: String| variant.to_lowercase();
            let (kind, unit) = (word(format!("{:?}", p.kind)), word(format!("{:?}", p.unit)));
            json!({ "name": p.name, "about": p.about, "kind": kind, "unit": unit, "default": p.default, "range": p.range })
        };
        let listed = library.types().map(|kind| {
            json!({ "name": kind.name(), "about": kind.about(), "parameters": kind.parameters().iter().map(parameter).collect::<Value>() })
        });
        Self { lines: library.types().map(describe).collect(), json: json!({ "types": listed.collect::<Value>() }) }
    }

    fn extend(&mut self, more: Value) {
        if let (Value::Object(fields), Value::Object(more)) = (&mut self.json, more) {
            fields.extend(more);
        }
    }

    pub fn print(self, as_json: bool) -> Result<()> {
        let lines = if as_json { vec![self.json.to_string()] } else { self.lines };
        match lines.iter().try_for_each(|line| writeln!(std::io::stdout(), "{line}")) {
            // A reader such as `head` may leave early.
            Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
                Err(Error::Write { path: "standard output".into(), cause: error.to_string() })
            }
            _ => Ok(()),
        }
    }
}

fn feature_json(feature: &Feature<'_>) -> Value {
    let parameters: Map<String, Value> =
        feature.parameters().map(|(name, value)| (name.into(), value.into())).collect();
    let name = feature.feature_type().name();
    json!({ "id": feature.id(), "type": name, "at": feature.at(), "parameters": parameters, "deviation": feature.deviation() })
}

fn feature_line(feature: &Feature<'_>) -> String {
    let parameters: Vec<String> =
        feature.parameters().map(|(name, value)| format!("{name}={}", rounded(value))).collect();
    let size = feature.value("width").unwrap_or(1.0);
    let at = feature.at().map(|coordinate| to_places(coordinate, size));
    let (mean, max) = (rounded(feature.deviation().mean), rounded(feature.deviation().max));
    let (id, name) = (feature.id(), feature.feature_type().name());
    format!("feature {id}: {name} at {}\n  {}\n  deviation: mean {mean}, max {max}", at.join(","), parameters.join(" "))
}

/// Four significant digits.
fn rounded(value: f64) -> String {
    to_places(value, value)
}

/// With as many decimals as give `scale` four significant digits.
fn to_places(value: f64, scale: f64) -> String {
    let text = format!("{value:.*}", (3.0 - scale.abs().log10().floor()).clamp(0.0, 12.0) as usize);
    if text.contains(|digit| matches!(digit, '1'..='9')) { text } else { "0".into() }
}
