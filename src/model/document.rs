//! The model as its users see it.

use std::sync::Arc;

use super::history::History;
use super::shape::Shape;
use super::{Command, Content, Detail, Feature, FeatureId};
use crate::geometry::{Mesh, Surface, SurfaceView, Vec3};
use crate::{Error, Result};

/// A scan with its features. It changes only through [`Command`]s, all of which can be undone.
#[derive(Clone, Debug)]
pub struct Model {
    scan: Arc<Mesh>,
    surface: Arc<Surface>,
    content: Content,
    history: History,
    shape: Shape,
}

impl Model {
    /// A model with no features yet.
    pub fn new(scan: Mesh) -> Self {
        Self::assemble(scan, Content::default())
    }

    /// A model from a file, which may be damaged.
    pub(crate) fn restore(scan: Mesh, content: Content) -> Result<Self> {
        let mut ids = content.features.keys().chain(content.patches.keys());
        if !scan.is_consistent() || !ids.all(|&id| content.is_consistent_at(id, scan.positions.len())) {
            return Err(Error::Invalid("its features do not agree with its scan".into()));
        }
        Ok(Self::assemble(scan, content))
    }

    fn assemble(scan: Mesh, content: Content) -> Self {
        let surface = Surface::of(&scan);
        let shape = Shape::new(SurfaceView { surface: &surface, points: &scan.positions }, &content, Detail::Scanned);
        Self { scan: Arc::new(scan), surface: Arc::new(surface), content, history: History::default(), shape }
    }

    /// The scan as it was read.
    pub fn scan(&self) -> &Mesh {
        &self.scan
    }

    /// Whether the surface has no open edge.
    pub fn is_closed(&self) -> bool {
        self.surface.is_closed()
    }

    /// The features, in the order of their ids.
    pub fn features(&self) -> impl Iterator<Item = Feature<'_>> {
        self.content.features.keys().filter_map(|&id| self.feature(id))
    }

    /// One feature, unless it has been deleted.
    pub fn feature(&self, id: FeatureId) -> Option<Feature<'_>> {
        let instance = self.content.features.get(&id)?;
        let at = self.model_from_feature(id, Vec3::zeros()).unwrap_or(instance.attachment.anchor.origin);
        Some(Feature { id, instance, at })
    }

    /// Carries out a command as one step of undo, and returns the feature that it added or changed.
    ///
    /// # Errors
    /// If the command names an unknown feature or parameter, or a value out of range. The model is then unchanged.
    pub fn apply(&mut self, command: &Command) -> Result<FeatureId> {
        let (after, id) = command.applied_to(&self.content, self.scan.positions.len())?;
        self.history.record(std::mem::replace(&mut self.content, after));
        self.evaluate();
        Ok(id)
    }

    /// Like [`apply`](Self::apply), but as part of the last step of undo: a drag is one step.
    pub fn amend(&mut self, command: &Command) -> Result<FeatureId> {
        self.apply(command).inspect(|_| self.history.merge_last_two())
    }

    /// Takes back the last step. Returns whether there was one.
    pub fn undo(&mut self) -> bool {
        let undone = self.history.undo(&mut self.content);
        self.evaluate();
        undone
    }

    /// Does again what was last undone. Returns whether there was anything.
    pub fn redo(&mut self) -> bool {
        let redone = self.history.redo(&mut self.content);
        self.evaluate();
        redone
    }

    /// Whether there is a step to undo.
    pub fn can_undo(&self) -> bool {
        self.history.can_undo()
    }

    /// Whether there is a step to redo.
    pub fn can_redo(&self) -> bool {
        self.history.can_redo()
    }

    fn evaluate(&mut self) {
        self.shape.update(SurfaceView { surface: &self.surface, points: &self.scan.positions }, &self.content);
    }

    /// The finished shape. Whatever no edit has touched is bit for bit as it was read.
    pub fn to_mesh(&self, detail: Detail) -> Mesh {
        let scan = SurfaceView { surface: &self.surface, points: &self.scan.positions };
        let points = match detail {
            Detail::Scanned => self.shape.points.clone(),
            Detail::Clean => Shape::new(scan, &self.content, detail).points,
        };
        let mut moved: Vec<bool> = points.iter().zip(scan.points).map(|(now, then)| now != then).collect();
        let mut mesh = Mesh { positions: points.clone(), ..Mesh::clone(&self.scan) };
        let mut standing: Vec<u32> = (0..points.len() as u32).collect();
        for &(twin, first) in
            self.surface.twins.iter().filter(|(_, first)| points[*first as usize] != scan.point(*first))
        {
            (mesh.positions[twin as usize], moved[twin as usize], standing[twin as usize]) =
                (points[first as usize], true, first);
        }
        let shape = SurfaceView { points: &points, ..scan };
        mesh.renew_normals(&moved, |vertex| shape.normal(standing[vertex as usize]));
        mesh
    }

    pub(crate) fn content(&self) -> &Content {
        &self.content
    }

    /// The surface without any of the features.
    pub(crate) fn base(&self) -> SurfaceView<'_> {
        SurfaceView { surface: &self.surface, points: &self.shape.base }
    }

    /// The surface with all of them.
    pub(crate) fn shape(&self) -> SurfaceView<'_> {
        SurfaceView { surface: &self.surface, points: &self.shape.points }
    }

    pub(crate) fn model_from_feature(&self, id: FeatureId, point: Vec3) -> Option<Vec3> {
        Some(self.shape.laid.get(&id)?.model_from_feature(point))
    }

    /// The feature that displaces `vertex` most.
    #[cfg(feature = "app")]
    pub(crate) fn feature_at(&self, vertex: u32) -> Option<FeatureId> {
        let displacing =
            self.shape.laid.iter().filter_map(|(&id, laid)| Some((id, laid.displacement_at(vertex)?.norm())));
        displacing.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(id, _)| id)
    }
}
