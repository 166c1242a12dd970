//! Evaluating features that touch one another, and starting from where the last edit of them did.

use std::sync::Arc;

use super::feature_tree::{FeatureTree, ascending};
use crate::model::evaluation::host_surface::HostSurface;
use crate::model::evaluation::piece::Piece;
use crate::model::kinds::solid::combining::Tooling;
use crate::model::{Content, FeatureId, Instance};

/// Trees in the order of their roots, and what they make.
#[derive(Clone, Debug)]
pub struct Cluster {
    pub trees: Vec<Arc<FeatureTree>>,
    pub piece: Arc<Piece>,
    /// The inputs of the reliefs on the base, and then those of each solid.
    stages: Arc<[Vec<Input>]>,
    checkpoint: Option<Arc<Checkpoint>>,
}

#[derive(Debug)]
struct Input {
    id: FeatureId,
    feature: Arc<Instance>,
    is_in_unchanged_joint: bool,
}

impl PartialEq for Input {
    fn eq(&self, other: &Self) -> bool {
        (self.id, Arc::as_ptr(&self.feature), self.is_in_unchanged_joint)
            == (other.id, Arc::as_ptr(&other.feature), other.is_in_unchanged_joint)
    }
}

/// The piece just before the solid that was last changed, which a dragged slider will change again.
#[derive(Debug)]
struct Checkpoint {
    solids_done: usize,
    piece: Arc<Piece>,
    uncut: Arc<HostSurface>,
}

impl Cluster {
    /// The result is the same whatever `earlier` clusters on this base are given.
    pub fn new(trees: Vec<Arc<FeatureTree>>, base: &Arc<HostSurface>, content: &Content, earlier: &[Self]) -> Self {
        let region = ascending(trees.iter().flat_map(|tree| &tree.region).copied().collect());
        let mut toolings = Vec::from_iter(trees.iter().flat_map(|tree| &tree.toolings));
        toolings.sort_by_key(|tooling| tooling.order);
        let stages = stages_of(&trees, &toolings, content);
        let earlier = earlier.iter().find(|own| own.trees[0].root.id == trees[0].root.id && own.piece.region == region);
        let unchanged = earlier.map_or(0, |own| own.stages.iter().zip(&stages).take_while(|(a, b)| a == b).count());
        let mut checkpoint = earlier.and_then(|own| own.checkpoint.clone()).filter(|own| own.solids_done < unchanged);

        let (first, mut piece) = checkpoint.as_ref().map_or_else(
            || {
                let reliefs = trees.iter().map(|tree| tree.root.clone()).filter(|root| !root.instance.kind.is_rigid());
                (0, Piece::begun(base, region, reliefs.collect(), content))
            },
            |own| (own.solids_done, Piece { defects: Default::default(), ..Piece::clone(&own.piece) }),
        );
        let uncut = checkpoint.as_ref().map_or(&piece.top, |own| &own.uncut).clone();
        for (solids_done, tooling) in toolings.into_iter().enumerate().skip(first) {
            if solids_done + 1 == unchanged && checkpoint.as_ref().is_none_or(|own| own.solids_done < solids_done) {
                checkpoint =
                    Some(Arc::new(Checkpoint { solids_done, piece: Arc::new(piece.clone()), uncut: uncut.clone() }));
            }
            piece.combine(tooling, base, &uncut, content);
        }
        piece.earlier = checkpoint.as_ref().map(|own| own.piece.clone());
        let piece = Arc::new(piece.finished(content));
        let (features, triangles) = (piece.features().count(), piece.top.surface.triangles.len());
        log::debug!("{features} features turn {} triangles of the base into {triangles}", piece.region.len());
        Self { trees, piece, stages: stages.into(), checkpoint }
    }

    /// One that was stitched together from others.
    pub fn stitched(trees: Vec<Arc<FeatureTree>>, piece: Piece) -> Self {
        Self { trees, piece: Arc::new(piece), stages: Arc::new([]), checkpoint: None }
    }

    pub fn is_of(&self, trees: &[Arc<FeatureTree>]) -> bool {
        self.trees.iter().map(Arc::as_ptr).eq(trees.iter().map(Arc::as_ptr))
    }
}

/// A feature belongs to the stage of the nearest solid that it is or stands on, and otherwise to the first.
fn stages_of(trees: &[Arc<FeatureTree>], toolings: &[&Tooling], content: &Content) -> Vec<Vec<Input>> {
    let input = |id: FeatureId| Input {
        id,
        feature: content.features[&id].clone(),
        is_in_unchanged_joint: content.is_in_unchanged_joint(id),
    };
    let mut stages =
        Vec::from_iter([Vec::new()].into_iter().chain(toolings.iter().map(|own| vec![input(own.placed.id)])));
    for &(id, _) in trees.iter().flat_map(|tree| &tree.members) {
        let solid = [id].into_iter().chain(content.lineage(id)).find(|own| content.features[own].kind.is_rigid());
        let stage = toolings.iter().position(|own| Some(own.placed.id) == solid).map_or(0, |own| own + 1);
        stages[stage].push(input(id));
    }
    stages
}
