//! The model as its users see it.

mod arranging;
pub mod feature;
pub mod framing;
mod labels;
pub mod locating;
mod replicating;
pub mod sketching;

use std::sync::Arc;

use super::edit::history::History;
use super::edit::transaction::Transaction;
use super::evaluation::shape::Shape;
use super::{Command, Content, Detail, Feature, FeatureId, FlawKind};
use crate::geometry::{Aabb3, Condition, Mesh, MeshTopology, SurfaceView, Units};
use crate::progress::Progress;
use crate::{Error, Result};

/// No length of a feature may be more than this many times the model's diagonal, nor its sides less than one such part.
const FARTHEST_FROM_SCALE: f64 = 1e6;

/// Unevenness wider than this fraction of the diagonal is the shape of the object, not its texture.
const LARGEST_TEXTURE: f64 = 0.02;

/// A scan with its features. It changes only through [`Command`]s, all of which can be undone.
#[derive(Clone, Debug)]
pub struct Model {
    content: Content,
    history: History<Content>,
    shape: Shape,
    aabb: Aabb3,
}

impl Model {
    /// A model with no features yet. For a cloud of points, a surface is estimated.
    pub fn new(scan: Mesh) -> Self {
        let scan = scan.surfaced(&Progress::default()).expect("nobody else can cancel it");
        let (aabb, surface, content) = (scan.aabb(), MeshTopology::of(&scan), Content::default());
        Self {
            shape: Shape::new(Arc::new(scan), Arc::new(surface), &content),
            content,
            history: History::default(),
            aabb,
        }
    }

    /// A model from a file, which may be damaged.
    pub(crate) fn restore(scan: Mesh, content: Content) -> Result<Self> {
        match scan.is_consistent() {
            true => Self::new(scan).with_content(content),
            false => Err(Error::Invalid("its features do not agree with its scan".into())),
        }
    }

    fn check_scale(&self, content: &Content) -> Result<()> {
        let diagonal = self.aabb.diagonal();
        let (least, most) = (diagonal / FARTHEST_FROM_SCALE, diagonal * FARTHEST_FROM_SCALE);
        let fits = |feature: &super::Instance| {
            feature.size().xy().min() >= least
                && feature.kind.longest() <= most
                && feature.size().amax().max(feature.pose.shift.amax()) <= most
        };
        content.features.iter().find(|(_, feature)| !fits(feature)).map_or(Ok(()), |(id, _)| {
            let cause =
                format!("feature {id} would be out of all proportion to the model, which is {diagonal:.3e} across");
            Err(Error::Invalid(cause))
        })
    }

    /// The scan as it was read.
    pub fn scan(&self) -> &Mesh {
        &self.shape.base.scan.mesh
    }

    /// What was found in the scan. This is worked out on each call.
    pub fn condition(&self) -> Condition {
        Condition::of(&self.shape.base.scan)
    }

    /// Those that were [set](Command::SetUnits), or else those that the file names, or else those that its size suggests.
    pub fn units(&self) -> Units {
        self.stated_units().unwrap_or(Units::guessed(self.aabb.diagonal()))
    }

    /// Whether its [`units`](Self::units) are only suggested by its size.
    pub fn has_guessed_units(&self) -> bool {
        self.stated_units().is_none()
    }

    /// Its units, unless they are only guessed.
    pub(crate) fn stated_units(&self) -> Option<Units> {
        self.content.units.or(self.scan().units())
    }

    /// Whether the surface has no open edge. A cloud of points is never closed.
    pub fn is_closed(&self) -> bool {
        let mut holes = self.shape.pieces().flat_map(|piece| &piece.cuts);
        self.scan().attributes.cloud.is_none()
            && self.base().surface.is_closed()
            && self.shape.pieces().all(|piece| piece.opening(&self.shape.base).is_none())
            && holes.all(|hole| hole.depth.is_some() || hole.flaw.is_some_and(|flaw| flaw.kind == FlawKind::Vanishes))
    }

    /// The features, in the order of their ids.
    pub fn features(&self) -> impl Iterator<Item = Feature<'_>> {
        self.content.features.keys().filter_map(|&id| self.feature(id))
    }

    /// One feature, unless it has been deleted.
    pub fn feature(&self, id: FeatureId) -> Option<Feature<'_>> {
        Some(Feature { id, instance: self.content.features.get(&id)?, model: self })
    }

    pub(crate) fn existing(&self, id: FeatureId) -> Result<Feature<'_>> {
        self.content.feature(id).map(|instance| Feature { id, instance, model: self })
    }

    /// Carries out a command as one step of undo, and returns the feature that it added or changed.
    ///
    /// # Errors
    /// If the command names an unknown feature or parameter, or a value out of range, or would
    /// break a constraint of a type. The model is then unchanged.
    pub fn apply(&mut self, command: &Command) -> Result<FeatureId> {
        self.apply_all(std::slice::from_ref(command)).map(|ids| ids[0])
    }

    /// Carries out several commands as one step of undo, and returns the feature of each. It is quicker than
    /// applying them one by one, since the shapes in between are evaluated only where a command needs them.
    ///
    /// # Errors
    /// As for [`apply`](Self::apply). If one fails, none has been carried out.
    pub fn apply_all(&mut self, commands: &[Command]) -> Result<Vec<FeatureId>> {
        self.apply_while(commands, &|| true)
    }

    /// The same, but it gives up before the next command once there is no time left.
    pub(crate) fn apply_while(&mut self, commands: &[Command], has_time: &dyn Fn() -> bool) -> Result<Vec<FeatureId>> {
        if commands.is_empty() {
            return Ok(Vec::new());
        }
        let (content, shape, ids) = self.after(commands.iter().take_while(|_| has_time()))?;
        if ids.len() < commands.len() {
            return Err(Error::Invalid("that edit takes too long; make it in smaller steps".into()));
        }
        shape.check_faults(&self.shape)?;
        super::analysis::constraint_check::check(&content, &shape, &self.content)?;
        self.shape = shape;
        self.history.record(std::mem::replace(&mut self.content, content));
        Ok(ids)
    }

    /// The content and the shape that `commands` would give, and the feature of each.
    pub(crate) fn after<'a>(
        &self,
        commands: impl IntoIterator<Item = &'a Command>,
    ) -> Result<(Content, Shape, Vec<FeatureId>)> {
        let (mut content, mut shape, mut ids) = (self.content.clone(), self.shape.clone(), Vec::new());
        for command in commands {
            shape = command.shape_for(&content, shape);
            let largest_texture = self.largest_texture();
            ids.push(command.apply(&mut Transaction { content: &mut content, shape: &shape, largest_texture })?);
            self.check_scale(&content)?;
        }
        content.check_locks(&self.content)?;
        content.labels.retain(|id, _| content.features.contains_key(id));
        let shape = shape.updated(&content);
        Ok((content, shape, ids))
    }

    /// Like [`apply`](Self::apply), but as part of the last step of undo: a drag is one step. Straight after an undo
    /// or a redo it begins a new one.
    pub fn amend(&mut self, command: &Command) -> Result<FeatureId> {
        self.amend_all(std::slice::from_ref(command)).map(|ids| ids[0])
    }

    pub(crate) fn amend_all(&mut self, commands: &[Command]) -> Result<Vec<FeatureId>> {
        let is_open = self.history.has_just_recorded() && !commands.is_empty();
        self.apply_all(commands).inspect(|_| {
            if is_open {
                self.history.merge_last_two()
            }
        })
    }

    /// Takes back the last step. Returns whether there was one.
    pub fn undo(&mut self) -> bool {
        self.travel(History::undo)
    }

    /// Does again what was last undone. Returns whether there was anything.
    pub fn redo(&mut self) -> bool {
        self.travel(History::redo)
    }

    /// Whether there is a step to undo.
    pub fn can_undo(&self) -> bool {
        self.history.can_undo()
    }

    /// Whether there is a step to redo.
    pub fn can_redo(&self) -> bool {
        self.history.can_redo()
    }

    pub(super) fn largest_texture(&self) -> f64 {
        LARGEST_TEXTURE * self.aabb.diagonal()
    }

    /// Takes a step through the history. The ids that were given out stay so, since the caller may still hold them.
    fn travel(&mut self, step: fn(&mut History<Content>, &mut Content) -> bool) -> bool {
        let last_id = self.content.last_id;
        let has_moved = step(&mut self.history, &mut self.content);
        self.content.last_id = last_id;
        self.shape = self.shape.updated(&self.content);
        has_moved
    }

    /// Evaluates every feature afresh. An edit gives the same shape sooner, so this serves only to check and to time that.
    pub fn evaluate_all(&mut self) {
        self.shape = self.shape.bare().updated(&self.content);
    }

    /// The finished shape. Whatever no edit has touched is bit for bit as it was read.
    pub fn to_mesh(&self, detail: Detail) -> Mesh {
        let mut mesh = if detail == Detail::Clean { self.ideal().to_mesh() } else { self.shape.to_mesh() };
        mesh.attributes.units = self.content.units.or(mesh.attributes.units);
        mesh
    }

    /// The shape without scan detail.
    pub(crate) fn ideal(&self) -> Shape {
        let mut content = self.content.clone();
        let scanned = content.features.values_mut().filter(|feature| feature.scan.is_some());
        scanned.for_each(|feature| Arc::make_mut(feature).options.detail = 0.0);
        self.shape.updated(&content)
    }

    /// The section by the plane of a frame's x and z, as far as `half` each way.
    #[cfg(any(test, feature = "app"))]
    pub(crate) fn section(
        &self,
        plane: crate::geometry::Frame,
        half: crate::geometry::Vec2,
    ) -> crate::model::analysis::section::SectionView {
        self.shape.section(&self.ideal(), plane, half)
    }

    /// The model as it would be without a feature and what is nested on it, for finding where that can go.
    pub(crate) fn without(&self, id: FeatureId) -> Self {
        self.without_all(&[id])
    }

    pub(crate) fn without_all(&self, ids: &[FeatureId]) -> Self {
        let mut content = self.content.clone();
        ids.iter().for_each(|&id| content.remove_with_nested(id));
        Self { shape: self.shape.updated(&content), content, history: History::default(), aabb: self.aabb }
    }

    pub(crate) fn without_history(self) -> Self {
        Self { history: History::default(), ..self }
    }

    pub(crate) fn content(&self) -> &Content {
        &self.content
    }

    /// A round length for a new feature, of about `at_most` or less.
    pub(crate) fn usual_length(&self, at_most: f64) -> f64 {
        let length = at_most.min(0.1 * self.aabb.diagonal());
        let unit = 10_f64.powf(length.log10().floor());
        if unit.is_normal() { (length / unit).round() * unit } else { 1.0 }
    }

    /// How far rounding may have moved a vertex from its true surface.
    pub(crate) fn precision(&self) -> f64 {
        self.shape.foundation.unmoved.tolerance()
    }

    /// The box round the scan.
    pub(crate) fn aabb(&self) -> Aabb3 {
        self.aabb
    }

    /// The surface without any of the features.
    pub(crate) fn base(&self) -> SurfaceView<'_> {
        self.shape.base.view()
    }

    /// Looks at the base's triangles with their vertices where the features have put them.
    pub(crate) fn with_shown_surface<T>(&self, look: impl FnOnce(SurfaceView<'_>) -> T) -> T {
        let shown = self.features().next().map(|_| self.shape.scan_points());
        look(SurfaceView { points: shown.as_deref().unwrap_or(self.base().points), ..self.base() })
    }

    /// The surface with all of them.
    pub(crate) fn shape(&self) -> &Shape {
        &self.shape
    }
}
