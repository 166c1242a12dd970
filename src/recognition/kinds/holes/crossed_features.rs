//! Continuing a feature across a hole that was recognised after it.

use std::sync::Arc;

use crate::feature::FormIndex;
use crate::geometry::{Vec2, Vec3, inverse_distance_weighting};
use crate::model::Kind;
use crate::model::{BasePatch, Feature, Model, NewFeature, Revision, ScanDetail, TIED};

/// Adds to `holes` what gives the features of `closed`, which has them already, their part of the caps.
pub fn span_holes(closed: &Model, holes: &mut NewFeature) {
    for feature in closed
        .features()
        .filter(|feature| feature.parent().is_none() && !matches!(feature.instance.kind, Kind::Curve(_)))
    {
        if let Some(revision) = spanned(closed, feature, holes.vertex_count) {
            let new = revision
                .patch
                .vertices
                .iter()
                .zip(&revision.patch.lifts)
                .filter(|(vertex, _)| **vertex >= holes.vertex_count);
            holes.restored.extend(new.map(|(&vertex, &lift)| (vertex, lift)));
            holes.revisions.push(revision);
        }
    }
}

fn spanned(closed: &Model, feature: Feature<'_>, first_new: u32) -> Option<Revision> {
    let (surface, chart, feature_type) = (closed.base().surface, feature.chart()?, feature.feature_type());
    let (mut patch, scan) = (BasePatch::clone(closed.content().home(feature.id())?), feature.instance.scan.as_ref()?);
    let (form, size) = (feature_type.form(&scan.values, Some(&scan.morphology)), feature_type.size(&scan.values));
    let (index, points) = (FormIndex::new(&form), scan.displaced(feature_type, &scan.values, 1.0));
    let outline_relief = scan.guide.as_ref().map(|guide| feature_type.outline_relief(&scan.values, guide, TIED));
    let ideal = |place: Vec2| {
        outline_relief
            .as_ref()
            .map_or_else(|| index.height(place), |outline_relief| size.z * outline_relief.height(place))
    };
    let is_on_rim = |&k: &usize| surface.neighbours(patch.vertices[k]).any(|vertex| vertex >= first_new);
    let misses: Vec<Vec3> = (0..points.len())
        .filter(is_on_rim)
        .map(|k| points[k].foot.push(points[k].tip.z - ideal(points[k].tip.xy())))
        .collect();
    let starts = patch.vertices.iter().flat_map(|&vertex| surface.neighbours(vertex));
    let caps = surface.flood(starts, |vertex| vertex >= first_new && chart.slot(vertex).is_some());
    let mut ties = Vec::new();
    for &vertex in &caps {
        let foot = chart.place(chart.slot(vertex)?);
        let height = ideal(foot) + inverse_distance_weighting(&misses, foot);
        patch.vertices.push(vertex);
        patch.lifts.push(chart.up(foot) * height);
        patch.textures.push(Vec3::zeros());
        patch.joint.iter_mut().for_each(|joint| joint.hidden.push(Vec3::zeros()));
        ties.push(match &outline_relief {
            Some(outline_relief) => ScanDetail::tie_within(outline_relief, size, foot, foot.push(height)),
            None => ScanDetail::tie(&index, size, foot, foot.push(height)),
        });
    }
    let slot = |vertex: u32| patch.vertices.binary_search(&vertex).ok().map(|slot| slot as u32);
    let triangles = surface
        .triangles_touching(caps.iter().copied())
        .into_iter()
        .map(|triangle| surface.triangles[triangle as usize]);
    let scan = scan.extended(ties, triangles.filter_map(|[a, b, c]| Some([slot(a)?, slot(b)?, slot(c)?])));
    (!caps.is_empty()).then(|| Revision { feature: feature.id(), scan: Arc::new(scan), patch: Arc::new(patch) })
}
