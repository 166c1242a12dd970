//! Recognising a detail on top of a feature that was recognised with that detail as part of it.

use std::sync::Arc;

use super::net_fit::fit_nets;
use super::scan_detail::Scanned;
use crate::feature::FormIndex;
use crate::geometry::{Chart, Vec3};
use crate::model::Kind;
use crate::model::{BasePatch, FeatureId, Instance, Model, Revision, ScanDetail};
use crate::recognition::selection::region::Region;

/// A feature carries a selection if it covers this fraction of it.
const COVERED: f64 = 0.9;

/// The recognised feature that a selection lies on.
#[derive(Debug)]
pub struct ParentFeature {
    id: FeatureId,
    feature: Instance,
    patch: BasePatch,
    chart: Arc<Chart>,
}

impl ParentFeature {
    /// The topmost feature that covers `region` and still lies where it was found.
    pub fn of(model: &Model, region: &Region) -> Option<Self> {
        let content = model.content();
        let covers = |id: &FeatureId| {
            let scan = content
                .features
                .get(id)
                .filter(|feature| !matches!(feature.kind, Kind::Curve(_)))
                .and_then(|feature| feature.scan.as_ref());
            content.home(*id).zip(scan).is_some_and(|(patch, scan)| {
                let own = patch.vertices.iter().zip(&scan.ties).filter(|(_, tie)| !tie.beyond_rim);
                own.filter(|(vertex, _)| region.contains(**vertex)).count() as f64
                    > COVERED * region.vertices.len() as f64
            })
        };
        let id = content.features.keys().copied().filter(covers).max_by_key(|&id| content.lineage(id).count())?;
        let feature = model.feature(id)?;
        Some(Self { id, feature: feature.instance.clone(), patch: content.home(id)?.clone(), chart: feature.chart()? })
    }

    /// The base with this feature on it as it was scanned, and whatever that is nested on.
    pub fn surface(&self, model: &Model) -> Vec<Vec3> {
        let mut points = model.base().points.to_vec();
        for patch in model.content().lineage(self.id).filter_map(|id| model.content().home(id)) {
            patch.vertices.iter().zip(&patch.lifts).for_each(|(&vertex, lift)| points[vertex as usize] += lift);
        }
        points
    }

    /// The feature fitted afresh to what is left of it without the lifts of `details`.
    pub fn without<'a>(&self, details: impl Iterator<Item = &'a Arc<BasePatch>>) -> Option<Revision> {
        let (feature_type, scan) = (&self.feature.feature_type, self.feature.scan.as_ref()?);
        let (mut patch, mut points) = (self.patch.clone(), scan.displaced(feature_type, &scan.values, 1.0));
        for (vertex, lift) in details.flat_map(|detail| detail.vertices.iter().zip(&detail.lifts)) {
            if let Ok(own) = patch.vertices.binary_search(vertex) {
                patch.lifts[own] -= lift;
                let frame = self.chart.frame(points[own].foot);
                points[own].tip -= frame.local_vector(*lift);
            }
        }
        if scan.guide.is_some() {
            let (mut scan, height) = (ScanDetail::clone(scan), feature_type.size(&scan.values).z);
            let before = scan.displaced(feature_type, &scan.values, 1.0);
            scan.ties
                .iter_mut()
                .zip(before.iter().zip(&points))
                .for_each(|(tie, (was, now))| tie.misfit.z += (now.tip.z - was.tip.z) / height);
            return Some(Revision { feature: self.id, scan: Arc::new(scan), patch: Arc::new(patch) });
        }
        // The detail may have been the peak, so the height is found again first.
        let (mut values, mut size) = (scan.values.clone(), feature_type.size(&scan.values));
        let plain = feature_type.form(&values, None);
        let index = FormIndex::new(&plain);
        let pairs = points.iter().map(|point| (index.height(point.tip.xy()), point.tip.z));
        let (products, squares) =
            pairs.fold((0.0, 0.0), |(p, s), (ideal, scanned)| (p + ideal * scanned, s + ideal * ideal));
        size.z *= Some(products / squares).filter(|scale| *scale > 0.05)?;
        feature_type.set_size(&mut values, size);

        let textures = patch
            .textures
            .iter()
            .zip(&points)
            .map(|(texture, point)| texture.dot(&self.chart.up(point.foot)))
            .collect();
        let scanned = Scanned { points, textures, triangles: scan.triangles.clone() };
        let (form, tips) = scanned.upright(feature_type.form(&values, None), size.z);
        let unit = size.xy().max();
        let tips: Vec<Vec3> = tips.iter().map(|tip| tip / unit).collect();
        let adapted = fit_nets(form.scaled(Vec3::repeat(1.0 / unit)), &tips).scaled(Vec3::repeat(unit));
        feature_type.set_size(&mut values, adapted.measure().component_mul(&Vec3::new(1.0, 1.0, size.z.signum())));
        feature_type.settle(&mut values);
        let (warps, diameter) = (scan.warps, scan.diameter);
        let scan = Arc::new(ScanDetail { warps, diameter, ..scanned.tied(feature_type, values, &adapted, 1.0).0 });
        Some(Revision { feature: self.id, scan, patch: Arc::new(patch) })
    }
}
