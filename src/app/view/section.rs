//! Keeping a section through the selected feature up to date.

use bevy::prelude::*;

use super::viewing::{Cut, Viewing};
use crate::FeatureId;
use crate::app::Phase;
use crate::app::document::EmbeddingSurface;
use crate::app::features::{FeatureEntity, Selected};
use crate::app::job::Job;
use crate::model::SectionView;

#[derive(Resource, Default)]
pub struct Sectioning {
    pub section: Option<SectionView>,
    /// The revision of the model that it is of or soon will be, the feature and the cut.
    wanted: Option<(u64, FeatureId, Cut)>,
    job: Option<Job<SectionView>>,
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
        let (model, (plane, half)) = (surface.model.clone(), feature.section_plane(cut.is_across, cut.offset));
        sectioning.job = Some(Job::start(move |_| Ok(model.section(plane, half))));
    }
    if let Some(section) = Job::finished(&mut sectioning.job) {
        sectioning.section = section.ok();
    }
}
