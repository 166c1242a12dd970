//! Keeping a section through the selected feature up to date.

use bevy::prelude::*;

use super::Phase;
use super::document::EmbeddingSurface;
use super::features::{FeatureEntity, Selected};
use super::job::Job;
use super::viewing::{Cut, Viewing};
use crate::geometry::{Frame, Vec2 as Place, Vec3 as Point};
use crate::model::Section;
use crate::{Feature, FeatureId};

/// A section is this many times as wide as its feature.
const MARGIN: f64 = 1.5;

#[derive(Resource, Default)]
pub struct Sectioning {
    pub section: Option<Section>,
    /// The revision of the model that it is of or soon will be, the feature and the cut.
    wanted: Option<(u64, FeatureId, Cut)>,
    job: Option<Job<Section>>,
}

impl Sectioning {
    pub fn is_busy(&self) -> bool {
        self.job.is_some()
    }
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Sectioning>().add_systems(Update, follow.in_set(Phase::Follow));
}

fn follow(
    surface: Single<&EmbeddingSurface>,
    selected: Option<Single<&FeatureEntity, With<Selected>>>,
    viewing: Res<Viewing>,
    mut sectioning: ResMut<Sectioning>,
) {
    let feature = selected.and_then(|selected| surface.model.feature(selected.id));
    let Some((feature, cut)) = feature.zip(viewing.cut) else { return *sectioning = default() };
    let wanted = Some((surface.revision, feature.id(), cut));
    if sectioning.job.is_none() && std::mem::replace(&mut sectioning.wanted, wanted) != wanted {
        let (model, (plane, half)) = (surface.model.clone(), plane_of(feature, cut));
        sectioning.job = Some(Job::start(move |_| Ok(model.section(plane, half))));
    }
    if let Some(section) = Job::finished(&mut sectioning.job) {
        sectioning.section = section.ok();
    }
}

/// What follows a curve is always cut across it.
fn plane_of(feature: Feature<'_>, cut: Cut) -> (Frame, Place) {
    let (size, axis) = (feature.instance.size(), usize::from(cut.is_across || feature.instance.is_swept()));
    let middle = Point::ith(1 - axis, cut.offset * size[1 - axis]);
    let at = |step: Point| feature.model_from_feature(middle + step);
    let (origin, side) = (at(Point::zeros()), Point::ith(axis, 0.25 * size[axis]));
    let plane = Frame::new(origin, at(Point::z() * 0.1 * size.y) - origin, at(side) - at(-side));
    let scanned = feature.instance.scan.as_ref().map_or(0.0, |scan| feature.feature_type().size(&scan.values).z.abs());
    let height = feature.value("height").unwrap_or(size.z).abs().max(scanned);
    (plane, Place::new(0.5 * MARGIN * size[axis], 1.2 * height + 0.3 * size[axis]))
}
