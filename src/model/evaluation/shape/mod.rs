//! Evaluating a model, and keeping the result up to date.

pub mod base;
mod cluster;
mod feature_tree;
mod picking;
mod stitching;

use std::collections::BTreeMap;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rayon::prelude::*;

use self::base::Base;
use self::cluster::Cluster;
use self::feature_tree::{FeatureTree, Members, grouped};
use self::stitching::stitched;
use super::host_surface::HostSurface;
use super::piece::Piece;
use super::placed_feature::PlacedFeature;
use crate::geometry::{Mesh, MeshTopology};
use crate::model::{Content, FeatureId};

/// The base, and the pieces that take the place of parts of it.
///
/// It is a pure function of the scan and the content. An update evaluates only the clusters whose features changed,
/// and never visits the rest of the mesh unless the base itself has changed.
#[derive(Clone, Debug)]
pub struct Shape {
    pub base: Arc<HostSurface>,
    /// How that came about.
    pub foundation: Arc<Base>,
    trees: BTreeMap<FeatureId, Arc<FeatureTree>>,
    /// Features that touch one another, evaluated as if no others were there. Two clusters may share a large triangle.
    clusters: Vec<Cluster>,
    /// In the order of their regions, which are apart. Each is one cluster, or several that were stitched together.
    pieces: Vec<Cluster>,
}

impl Shape {
    pub fn new(scan: Arc<Mesh>, surface: Arc<MeshTopology>, content: &Content) -> Self {
        Self::on(Arc::new(Base::new(scan, surface, content))).updated(content)
    }

    fn on(foundation: Arc<Base>) -> Self {
        Self {
            base: foundation.edited.surface.clone(),
            foundation,
            trees: BTreeMap::new(),
            clusters: Vec::new(),
            pieces: Vec::new(),
        }
    }

    /// Itself if it has the base of `content`, and otherwise that base alone.
    pub fn rebased(self, content: &Content) -> Self {
        self.foundation.updated(content).map_or(self, |other| Self::on(Arc::new(other)))
    }

    /// The base alone.
    pub fn bare(&self) -> Self {
        Self::on(self.foundation.clone())
    }

    /// The shape of `content`, which shares with this one whatever is the same.
    pub fn updated(&self, content: &Content) -> Self {
        if content.hides_any() {
            return self.updated(&content.shown());
        } else if let Some(other) = self.foundation.updated(content) {
            return Self::on(Arc::new(other)).updated(content);
        }
        let mut members: BTreeMap<FeatureId, Members> = BTreeMap::new();
        for (&id, feature) in &content.features {
            members.entry(content.lineage(id).last().unwrap_or(id)).or_default().push((id, feature.clone()));
        }
        let known = |(root, members): &(FeatureId, Members)| {
            self.trees.get(root).filter(|tree| tree.is_of(members, content)).cloned()
        };
        let trees = renewed(members.into_iter().collect(), known, |(root, members)| {
            let earlier = self.trees.get(&root).map(|tree| tree.root.as_ref());
            let placed = PlacedFeature::new(root, content, &self.base, None, earlier)?;
            Some(Arc::new(FeatureTree::new(placed, members, content)))
        });
        let standing = Vec::from_iter(trees.iter().filter(|tree| !tree.is_in_base()).cloned());
        let groups = grouped(&standing, FeatureTree::meets);
        let apart = groups.iter().flat_map(|group| grouped(group, FeatureTree::interacts)).collect();
        let mut clusters = renewed(
            apart,
            |group| among(&self.clusters, group),
            |group| Some(Cluster::new(group, &self.base, content, &self.clusters)),
        );
        clusters.sort_unstable_by_key(|cluster| cluster.trees[0].root.id);
        let known = |group: &Vec<_>| among(&clusters, group).or_else(|| among(&self.pieces, group));
        let mut pieces = renewed(groups, known, |group| {
            let is_in_it =
                |cluster: &&Cluster| group.binary_search_by_key(&cluster.trees[0].root.id, |tree| tree.root.id).is_ok();
            let whole = stitched(
                &self.base,
                &Vec::from_iter(clusters.iter().filter(is_in_it).map(|cluster| cluster.piece.clone())),
            );
            whole.is_none().then(|| log::debug!("{} trees cannot be stitched, and are evaluated as one", group.len()));
            let as_one = || Cluster::new(group.clone(), &self.base, content, &self.pieces);
            Some(whole.map_or_else(as_one, |whole| Cluster::stitched(group.clone(), whole)))
        });
        pieces.sort_unstable_by_key(|own| own.piece.region[0]);
        let trees = trees.into_iter().map(|tree| (tree.root.id, tree)).collect();
        Self { trees, clusters, pieces, ..self.bare() }
    }

    pub fn pieces(&self) -> impl Iterator<Item = &Arc<Piece>> {
        self.pieces.iter().map(|own| &own.piece)
    }

    pub fn clusters(&self) -> impl Iterator<Item = &Arc<Piece>> {
        self.clusters.iter().map(|own| &own.piece)
    }

    /// The cluster that a feature is in.
    pub fn piece_of(&self, id: FeatureId) -> Option<&Arc<Piece>> {
        self.clusters().find(|cluster| cluster.features().any(|placed| placed.id == id))
    }

    pub fn placed(&self, id: FeatureId) -> Option<&PlacedFeature> {
        let root = self.trees.get(&id).map(|tree| &tree.root);
        root.or_else(|| self.clusters().flat_map(|cluster| cluster.features()).find(|placed| placed.id == id))
            .map(Arc::as_ref)
    }

    /// Refuses a shape in which a face feature cannot be what it is asked to be, unless that was so `before`.
    pub fn check_faults(&self, before: &Self) -> crate::Result<()> {
        match self.faults().find(|own| before.faults().all(|other| other != *own)) {
            Some((id, cause)) => Err(crate::Error::Invalid(format!("feature {id} cannot be changed so: {cause}"))),
            None => Ok(()),
        }
    }

    pub fn faults(&self) -> impl Iterator<Item = (FeatureId, &'static str)> + '_ {
        let placed = self.trees.iter().filter_map(|(id, tree)| Some((id, tree.root.outcome.as_ref()?)));
        self.base.reworked.outcomes.iter().chain(placed).filter_map(|(&id, own)| Some((id, own.fault?)))
    }

    /// The triangles of the base that pieces stand for.
    pub fn covered(&self) -> FixedBitSet {
        let mut covered = FixedBitSet::with_capacity(self.base.surface.triangles.len());
        self.pieces().flat_map(|piece| &piece.region).for_each(|&triangle| covered.insert(triangle as usize));
        covered
    }

    /// Whether no piece stands for a triangle of the base.
    pub fn is_bare(&self, triangle: u32) -> bool {
        self.pieces().all(|piece| piece.region.binary_search(&triangle).is_err())
    }

    #[cfg(feature = "app")]
    pub fn triangle_count(&self) -> usize {
        let own = |piece: &Arc<Piece>| piece.top.surface.triangles.len();
        self.pieces().fold(self.base.surface.triangles.len(), |count, piece| count + own(piece) - piece.region.len())
    }
}

fn among(known: &[Cluster], group: &[Arc<FeatureTree>]) -> Option<Cluster> {
    known.iter().find(|cluster| cluster.is_of(group)).cloned()
}

/// For each of `wanted`, what is `known` already, and otherwise what `make` gives; that runs in parallel.
fn renewed<W: Send, T: Send>(
    wanted: Vec<W>,
    known: impl Fn(&W) -> Option<T>,
    make: impl Fn(W) -> Option<T> + Sync,
) -> Vec<T> {
    let (mut results, mut stale) = (Vec::new(), Vec::new());
    for item in wanted {
        match known(&item) {
            Some(result) => results.push(result),
            None => stale.push(item),
        }
    }
    match stale.len() {
        0 | 1 => results.extend(stale.into_iter().filter_map(make)),
        _ => results.par_extend(stale.into_par_iter().filter_map(&make)),
    }
    results
}
