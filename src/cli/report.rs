//! What a subcommand prints, for people and for scripts.

use std::borrow::Cow;
use std::io::Write;

use serde_json::{Map, Value, json};

use super::session::Session;
use crate::recognition::scores_in_words;
use crate::{
    Arrangement, Error, Feature, FeatureId, FeatureType, Flaw, Found, Model, Parameter, Pattern, Result, Traced,
};

/// Counting the self-intersections of more triangles than this takes much longer than reading them.
const MOST_CHECKED: usize = 200_000;

pub struct Report {
    lines: Vec<String>,
    json: Value,
    warnings: Vec<String>,
}

impl Report {
    pub fn of_features<'a>(features: impl IntoIterator<Item = Feature<'a>>) -> Self {
        let mut report = Self { lines: Vec::new(), json: Value::Null, warnings: Vec::new() };
        let describe = |feature: Feature<'_>| {
            let flaws = feature.flaws();
            report.lines.push(feature_lines(&feature));
            report.warnings.extend(flaws.iter().map(|flaw| flaw_line(&feature, flaw)));
            feature_json(&feature, &flaws)
        };
        let listed: Value = features.into_iter().map(describe).collect();
        Self { json: json!({ "features": listed }), ..report }
    }

    /// Lists the features `changed`, and warns of every flaw: an edit may spoil another feature than its own.
    pub fn of_change(model: &Model, changed: impl IntoIterator<Item = FeatureId>) -> Self {
        let changed = Vec::from_iter(changed);
        let mut report = Self::of_features(changed.iter().filter_map(|&id| model.feature(id)));
        for other in model.features().filter(|other| !changed.contains(&other.id())) {
            report.warnings.extend(other.flaws().iter().map(|flaw| flaw_line(&other, flaw)));
        }
        report
    }

    pub fn with_deleted(mut self, deleted: Vec<FeatureId>) -> Self {
        self.lines.extend((!deleted.is_empty()).then(|| format!("deleted: {}", listed(&deleted))));
        self.extend(json!({ "deleted": deleted }));
        self
    }

    pub fn of_model(model: &Model, is_thorough: bool) -> Self {
        let is_plain = model.content().is_empty();
        let mesh =
            if is_plain { Cow::Borrowed(model.scan()) } else { Cow::Owned(model.to_mesh(crate::Detail::Scanned)) };
        let (vertices, triangles, area, closed) =
            (mesh.positions().len(), mesh.triangles().len(), mesh.area(), model.is_closed());
        let (condition, units, guessed) = (model.condition(), model.units(), model.has_guessed_units());
        let aabb = mesh.aabb();
        let size: [f64; 3] = (aabb.high - aabb.low).into();
        let counts = match condition.point_cloud {
            true => format!("{vertices} points"),
            false => format!(
                "{vertices} vertices, {triangles} triangles, area {}, {}",
                rounded(area),
                if closed { "closed" } else { "open" }
            ),
        };
        let doubt = if guessed { " (guessed; --units corrects that)" } else { "" };
        let extent = format!("{} {}{doubt}", size.map(rounded).join(" × "), units.symbol());
        let defects = (!condition.point_cloud && (is_thorough || triangles <= MOST_CHECKED))
            .then(|| mesh.count_folds_and_intersections());
        let counted = match defects {
            Some([folds, crossings]) => {
                Some(format!("folded edges: {folds}; pairs of triangles that intersect: {crossings}"))
            }
            None => (!condition.point_cloud).then(|| "--thorough counts its folds and self-intersections".into()),
        };
        let mut report = Self::of_features(model.features());
        report.lines.splice(0..0, [counts, extent].into_iter().chain(condition.remarks()).chain(counted));
        report.extend(json!({ "folds": defects.map(|own| own[0]), "self_intersections": defects.map(|own| own[1]) }));
        report.extend(json!({ "vertices": vertices, "triangles": triangles, "area": area, "closed": closed }));
        report.extend(json!({ "size": size, "units": units, "units_guessed": guessed, "condition": condition }));
        report.with_patterns(model)
    }

    /// What several searches found, each with the id of its first feature.
    pub fn of_detection<'a>(model: &Model, all: impl Iterator<Item = (FeatureId, &'a Found)>) -> Self {
        let parts = |(first, found): (FeatureId, &'a Found)| {
            (first.0..).take(found.count()).map(|id| (FeatureId(id), found.confidence))
        };
        let (ids, confidences): (Vec<FeatureId>, Vec<f64>) = all.flat_map(parts).unzip();
        let mut report = Self::of_change(model, ids);
        for (k, confidence) in confidences.into_iter().enumerate() {
            report.lines[k] += &format!("; confidence {confidence:.2}");
            report.json["features"][k]["confidence"] = confidence.into();
        }
        report.with_patterns(model)
    }

    /// Counts those of the features `among` that were drawn alike.
    pub fn with_groups(mut self, model: &Model, among: &[FeatureId]) -> Self {
        let mut groups: Vec<(String, Vec<FeatureId>)> = Vec::new();
        for feature in
            among.iter().filter_map(|&id| model.feature(id)).filter(|own| own.instance.kind.faces().is_some())
        {
            match groups.iter_mut().find(|group| group.0 == feature.summary()) {
                Some(group) => group.1.push(feature.id()),
                None => groups.push((feature.summary(), vec![feature.id()])),
            }
        }
        self.lines.extend(
            groups
                .iter()
                .map(|(summary, members)| format!("{} × {summary}: features {}", members.len(), listed(members))),
        );
        self.extend(json!({ "groups": groups.iter().map(|(summary, members)| json!({ "summary": summary, "features": members })).collect::<Value>() }));
        self
    }

    pub fn with_step(mut self, step: &crate::Step) -> Self {
        let faces = step.faces();
        let kind = |own: &crate::FaceCount| {
            (own.kind.names()[0].to_lowercase(), json!({ "count": own.count, "share": own.share }))
        };
        let faceted = faces.iter().find(|own| own.kind == crate::FaceKind::Facet).map_or(0.0, |own| own.share);
        self.lines.extend(step.summary());
        self.extend(json!({ "step": {
            "solids": step.solids(), "surfaces": step.surfaces(), "faces": Map::from_iter(faces.iter().map(kind)),
            "faceted": faceted, "tolerance": step.tolerance(), "deviation": step.deviation(), "sag": step.sag(), "gap": step.gap(),
        }}));
        self
    }

    pub fn with_patterns(mut self, model: &Model) -> Self {
        let patterns = model.patterns();
        self.lines.extend(patterns.iter().map(pattern_line));
        self.extend(json!({ "patterns": patterns }));
        self
    }

    pub fn of_recognition(model: &Model, first: FeatureId, found: Found) -> Self {
        let mut report = Self::of_detection(model, [(first, &found)].into_iter());
        report
            .lines
            .extend((!found.contenders.is_empty()).then(|| format!("scores: {}", scores_in_words(&found.contenders))));
        let march = |Traced { sections, step_length, control_points }| {
            format!(
                "traced in {sections} sections, {} apart on average; the profile has {control_points} control points",
                rounded(step_length)
            )
        };
        report.lines.extend(found.traced.map(march));
        let stages: Vec<Value> =
            found.stages.iter().map(|(stage, deviation)| json!({ "stage": stage, "deviation": deviation })).collect();
        report.extend(json!({ "contenders": found.contenders, "stages": stages, "trace": found.traced }));

        report.warnings.extend(found.warnings);
        report
    }

    pub fn of_types<'a>(types: impl IntoIterator<Item = &'a FeatureType>) -> Self {
        let types: Vec<&FeatureType> = types.into_iter().collect();
        let word = |variant: &dyn std::fmt::Debug| format!("{variant:?}").to_lowercase();
        let describe = |kind: &FeatureType| {
            let range = |p: &Parameter| p.range.map(|(low, high)| format!(" ({low} to {high})")).unwrap_or_default();
            let parameters = kind.parameters().iter().map(|p| format!("\n    {:11} {}{}", p.name, p.about, range(p)));
            let rules = kind
                .definition()
                .relations
                .iter()
                .cloned()
                .chain(kind.constraints().iter().map(|constraint| format!("It must {constraint}.")));
            let remarks = kind.notes().iter().cloned().chain(rules).map(|remark| format!("\n    {remark}"));
            let parent = kind.derives_from().map(|parent| format!(" (from {parent})")).unwrap_or_default();
            format!("{}{parent}: {}{}", kind.name(), kind.about(), parameters.chain(remarks).collect::<String>())
        };
        let parameter = |p: &Parameter| {
            let (kind, unit) = (word(&p.kind), word(&p.unit));
            json!({ "name": p.name, "about": p.about, "kind": kind, "unit": unit, "default": p.default, "range": p.range })
        };
        let listed = types.iter().map(|kind| {
            json!({
                "name": kind.name(),
                "about": kind.about(),
                "notes": kind.notes(),
                "family": word(&kind.family()),
                "nature": word(&kind.nature()),
                "derives": kind.derives_from(),
                "follows": kind.follows().map(|follows| word(&follows)),
                "parameters": kind.parameters().iter().map(parameter).collect::<Value>(),
                "relations": kind.definition().relations,
                "constraints": kind.constraints().iter().map(ToString::to_string).collect::<Value>(),
            })
        });
        let json = json!({ "types": listed.collect::<Value>() });
        Self { lines: types.into_iter().map(describe).collect(), json, warnings: Vec::new() }
    }

    pub fn of_script(script: String) -> Self {
        Self { json: json!({ "script": script }), lines: vec![script], warnings: Vec::new() }
    }

    fn extend(&mut self, more: Value) {
        if let (Value::Object(fields), Value::Object(more)) = (&mut self.json, more) {
            fields.extend(more);
        }
    }

    pub fn print(mut self, session: &Session, as_json: bool) -> Result<()> {
        session.warn(&self.warnings);
        session.warn(super::logging::take_warnings());
        self.extend(json!({ "warnings": session.warnings }));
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

fn feature_json(feature: &Feature<'_>, flaws: &[Flaw]) -> Value {
    let parameters: Map<String, Value> =
        feature.parameters().map(|(name, value)| (name.into(), value.into())).collect();
    json!({
        "id": feature.id(),
        "name": feature.name(),
        "hidden": feature.is_hidden(),
        "locked": feature.is_locked(),
        "type": feature.feature_type().name(),
        "summary": feature.summary(),
    "at": feature.at(),
        "parameters": parameters,
        "deviation": feature.deviation(),
        "parent": feature.parent(),
        "overlapping": feature.overlapping(),
        "overlap": feature.overlap(),
        "interference": feature.interference(),
        "along": feature.displacement(),
        "instantiation": feature.instantiation(),
        "embedded": feature.is_embedded(),
        "mirrored": feature.is_mirrored(),
        "links": feature.instance.links,
        "siblings": feature.siblings(),
        "dimensioned_from": feature.dimensioned_from(),
        "flaws": flaws,
        "points": feature.points(),
        "path": feature.path().map(|path| Vec::from_iter(path.points().map(<[f64; 3]>::from))),
        "closed": feature.is_closed(),
        "text": feature.text(),
    })
}

fn listed(ids: &[FeatureId]) -> String {
    ids.iter().map(FeatureId::to_string).collect::<Vec<_>>().join(", ")
}

fn pattern_line(pattern: &Pattern) -> String {
    let (members, step) = (listed(&pattern.features), rounded(pattern.step));
    match pattern.arrangement {
        Arrangement::Linear { .. } => format!("linear pattern: features {members}, {step} apart"),
        Arrangement::Circular { radius, .. } => {
            format!("circular pattern: features {members}, {step}° apart on a radius of {}", rounded(radius))
        }
    }
}

fn feature_lines(feature: &Feature<'_>) -> String {
    let parameters: Vec<String> =
        feature.active_parameters().map(|(name, value)| format!("{name}={}", rounded(value))).collect();
    let (others, siblings, interference) = (feature.overlapping(), feature.siblings(), feature.interference());
    let (mean, max) = (rounded(feature.deviation().mean), rounded(feature.deviation().max));
    let remarks = [
        feature.name().map(|name| format!("named {name:?}")),
        match (feature.is_hidden(), feature.is_embedded()) {
            (true, _) => Some("hidden".into()),
            _ if feature.instance.kind.is_rigid() => None,
            (_, true) => Some("embedded".into()),
            _ => Some("corresponding".into()),
        },
        feature.is_locked().then(|| "locked".into()),
        feature.instance.kind.guide_in_words(&feature.curves()),
        feature.is_mirrored().then(|| "mirrored".into()),
        feature.parent().map(|parent| format!("nested on {parent}")),
        (!others.is_empty()).then(|| match feature.instance.kind.is_rigid() {
            true => format!("overlaps {}", listed(&others)),
            false => format!("overlaps {} ({:?})", listed(&others), feature.overlap()).to_lowercase(),
        }),
        (interference > 0.0).then(|| format!("interference ψ = {interference:.3}")),
        (!siblings.is_empty()).then(|| format!("linked with {}", listed(&siblings))),
        feature.instance.scan.as_ref().map(|_| format!("deviation: mean {mean}, max {max}")),
    ];
    let links = feature.instance.links.iter().map(|(parameter, formula)| format!("{parameter} = {formula}"));
    let remarks: Vec<String> = remarks.into_iter().flatten().chain(links).collect();
    let (id, name, at) = (feature.id(), feature.summary(), point_near(feature, feature.at()));
    format!("feature {id}: {name} at {at}\n  {}\n  {}", parameters.join(" "), remarks.join("; ")).trim_end().into()
}

pub fn flaw_line(feature: &Feature<'_>, flaw: &Flaw) -> String {
    let from =
        flaw.from_height.map(|height| format!(", from a height of about {}", to_places(height, 10.0 * height.abs())));
    format!("feature {} {} at {}{}", feature.id(), flaw.kind, point_near(feature, flaw.at), from.unwrap_or_default())
}

/// As precisely as the feature's size calls for.
fn point_near(feature: &Feature<'_>, point: [f64; 3]) -> String {
    point.map(|coordinate| to_places(coordinate, feature.value("width").unwrap_or(1.0))).join(",")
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
