//! From a traced relief to a feature and the base beneath it.

use std::sync::Arc;

use super::fitting::Fit;
use super::lifting::Lifted;
use crate::Result;
use crate::feature::Morphology;
use crate::geometry::{Aabb2, Along, Frame, Spline, Vec2, Vec3};
use crate::model::{Attachment, BasePatch, Beneath, Finding, Instance, Options, ScanDetail};

impl Lifted {
    /// `vertex` is one next to the `anchor`.
    pub fn into_finding(
        self,
        fit: &Fit,
        morphology: Morphology,
        curve: &Spline,
        anchor: Frame,
        vertex: u32,
    ) -> Result<Finding> {
        let (feature_type, attachment) = (fit.feature_type.clone(), Attachment::Base { anchor, vertex });
        let mut ideal = Instance { values: fit.values.clone(), ..Instance::new(feature_type.clone(), attachment) };
        feature_type.set_size(&mut ideal.values, Vec3::new(1.0, 2.0 * fit.half_width, fit.height));
        ideal.follow(attachment, curve)?;
        let mut scan = ScanDetail::new(ideal.values, morphology, self.deviation, self.ties, self.triangles);
        scan.guide = ideal.kind.guide().cloned();
        let options = Options::default();
        let patch = BasePatch {
            vertices: self.vertices,
            lifts: self.lifts,
            textures: self.textures,
            anchor,
            extent: Aabb2::of([Vec2::zeros()]).grown(fit.half_width),
            along: Along::Direction,
            displacement: options.displacement,
            joint: None,
        };
        let instance = Arc::new(Instance::scanned(feature_type, attachment, options, scan));
        Ok(Finding { instance, beneath: Beneath::Patch(Arc::new(patch)), nested_on: None })
    }
}
