//! The state of the app, as the interface sees it in one frame.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::editor::Editor;
use super::widgets::numbers::Ruler;
use crate::app::autosave::Abandoned;
use crate::app::document::EmbeddingSurface;
use crate::app::editing::Edits;
use crate::app::features::{FeatureEntity, Selected};
use crate::app::files::{FileJob, WaitingWrites};
use crate::app::finding::find_all::FindAll;
use crate::app::finding::pointing::Highlight;
use crate::app::finding::region::RegionOfInterest;
use crate::app::finding::search::Population;
use crate::app::job::Work;
use crate::app::notice::Notice;
use crate::app::sharing::Team;
use crate::app::types::Types;
use crate::app::view::picture::Posing;
use crate::app::view::section::Sectioning;
use crate::app::view::shading::Shading;
use crate::app::view::step_preview::StepPreview;
use crate::app::view::viewing::Showing;
use crate::files::Backup;
use crate::model::SectionView;
use crate::{Feature, FeatureId, Library, Units};

pub struct Overview<'a> {
    pub surface: Option<&'a EmbeddingSurface>,
    pub features: Vec<&'a FeatureEntity>,
    /// In the order of their ids.
    pub selection: Vec<Feature<'a>>,
    /// The one of those, if there is just one.
    pub selected: Option<Feature<'a>>,
    pub team: Option<&'a Team>,
    pub region: Option<&'a RegionOfInterest>,
    pub population: Option<&'a Population>,
    pub find_all: Option<&'a FindAll>,
    /// How many triangles are lit under the pointer.
    pub lit: usize,
    pub section: Option<&'a SectionView>,
    /// What the STEP export that is being set up would write.
    pub step: Option<&'a crate::Result<crate::Step>>,
    pub library: &'a Library,
    pub notice: &'a Notice,
    pub abandoned: &'a [Backup],
    /// The name of the type in the editor, if it has unsaved changes.
    pub unsaved_type: Option<String>,
    pub ruler: Ruler,
    /// The surface that is on the screen.
    pub drawn: Option<Showing>,
    /// The height at which a map's colours are full.
    pub map_range: f64,
    /// What takes long enough to be mentioned.
    pub work: Option<Work>,
    pub is_editing: bool,
    pub is_writing: bool,
    /// Whether any job is under way, not counting searches.
    pub is_busy: bool,
    pub is_posing: bool,
}

impl<'a> Overview<'a> {
    pub fn entity(&self, id: FeatureId) -> Option<&'a FeatureEntity> {
        self.features.iter().copied().find(|entity| entity.id == id)
    }

    pub fn is_selected(&self, id: FeatureId) -> bool {
        self.selection.iter().any(|own| own.id() == id)
    }

    /// Why a feature of a shared model cannot be changed here just now.
    pub fn obstacle_to(&self, id: FeatureId) -> Option<String> {
        self.team?.circle.obstacle_to(id)
    }
}

#[derive(SystemParam)]
pub struct State<'w, 's> {
    surfaces: Query<'w, 's, (&'static EmbeddingSurface, &'static Edits, &'static Shading)>,
    features: Query<'w, 's, (&'static FeatureEntity, Has<Selected>)>,
    teams: Query<'w, 's, &'static Team>,
    regions: Query<'w, 's, (&'static RegionOfInterest, Option<&'static Population>)>,
    searches: Query<'w, 's, &'static FindAll>,
    highlights: Query<'w, 's, &'static Highlight>,
    files: Query<'w, 's, &'static FileJob>,
    poses: Query<'w, 's, &'static Posing>,
    waiting: Res<'w, WaitingWrites>,
    sectioning: Res<'w, Sectioning>,
    step: Res<'w, StepPreview>,
    types: Res<'w, Types>,
    notice: Res<'w, Notice>,
    abandoned: Res<'w, Abandoned>,
}

impl State<'_, '_> {
    /// While the editor is open, nothing of the model is selected.
    pub fn overview(&self, editor: &Editor, shown_units: Option<Units>) -> Overview<'_> {
        let (open, region) = (self.surfaces.single().ok(), self.regions.single().ok().filter(|_| !editor.is_open));
        let surface = open.map(|(surface, ..)| surface);
        let selected = self.features.iter().filter(|(_, is_selected)| *is_selected && !editor.is_open);
        let mut selection = Vec::from_iter(selected.filter_map(|(feature, _)| surface?.model.feature(feature.id)));
        selection.sort_by_key(Feature::id);
        let of_model = open.into_iter().flat_map(|(_, edits, shading)| [edits.work(), shading.work()]);
        let all = self
            .files
            .iter()
            .map(FileJob::work)
            .chain(of_model)
            .chain([self.step.work()])
            .chain(region.map(|(own, _)| own.work()));
        let (works, is_posing): (Vec<Work>, bool) = (all.flatten().collect(), !self.poses.is_empty());
        Overview {
            surface,
            features: self.features.iter().map(|(feature, _)| feature).collect(),
            selected: selection.first().copied().filter(|_| selection.len() == 1),
            selection,
            team: self.teams.single().ok(),
            region: region.map(|(region, _)| region),
            population: region.and_then(|(_, population)| population),
            find_all: self.searches.single().ok().filter(|_| !editor.is_open),
            lit: self.highlights.iter().map(|own| own.triangles).sum(),
            section: self.sectioning.section.as_ref(),
            step: self.step.outcome.as_ref(),
            library: &self.types.0,
            notice: &self.notice,
            abandoned: &self.abandoned.0,
            unsaved_type: editor.unsaved().map(String::from),
            ruler: Ruler::new(surface.map_or(Units::Millimetres, |surface| surface.model.units()), shown_units),
            drawn: open.and_then(|(.., shading)| shading.showing()),
            map_range: open.map_or(0.0, |(.., shading)| shading.range),
            is_editing: open.is_some_and(|(_, edits, _)| edits.is_busy()),
            is_writing: !self.waiting.is_empty() || !self.files.iter().all(FileJob::is_opening),
            is_busy: !self.waiting.is_empty()
                || !works.is_empty()
                || is_posing
                || self.sectioning.is_busy()
                || region.is_some_and(|(own, _)| own.is_busy()),
            work: works.into_iter().find(|work| work.is_noticeable),
            is_posing,
        }
    }

    pub fn is_searching(&self) -> bool {
        self.searches.iter().any(FindAll::is_running)
            || self.regions.iter().filter_map(|(_, own)| own).any(Population::is_running)
    }
}
