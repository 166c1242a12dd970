//! Evaluating a model, and keeping the result up to date.

use std::collections::BTreeMap;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rayon::prelude::*;

use super::host_surface::{HostSurface, ShapeHit};
use super::piece::Piece;
use super::placed_feature::PlacedFeature;
use crate::geometry::{Aabb3, CappedMesh, Mesh, MeshTopology, Vec3};
use crate::model::data::attachment::{Location, Locus};
use crate::model::{BasePatch, Content, FeatureId, HoleCap, Instance};
use crate::{Error, Result};

/// The base, and the pieces that take the place of parts of it.
///
/// It is a pure function of the scan and the content. An update evaluates only the pieces whose features changed,
/// and never visits the rest of the mesh unless the base itself has changed.
#[derive(Clone, Debug)]
pub struct Shape {
    pub base: Arc<HostSurface>,
    patches: BTreeMap<FeatureId, Arc<BasePatch>>,
    hole_caps: BTreeMap<FeatureId, Arc<HoleCap>>,
    trees: BTreeMap<FeatureId, Arc<FeatureTree>>,
    /// In the order of their regions, each with the stacks in it.
    pieces: Vec<(Vec<Arc<FeatureTree>>, Arc<Piece>)>,
}

/// A feature on the base with all that is nested on it.
#[derive(Debug)]
struct FeatureTree {
    root: Arc<PlacedFeature>,
    members: Vec<(FeatureId, Arc<Instance>)>,
    /// For each, whether it is a fraction of an unchanged scan. That depends on features of other stacks.
    shares: Vec<bool>,
    /// The triangles of the base that they may change, ascending.
    region: Vec<u32>,
    aabb: Aabb3,
}

impl Shape {
    pub fn new(scan: Arc<Mesh>, surface: Arc<MeshTopology>, content: &Content) -> Self {
        Self::capped(scan, surface, content).updated(content)
    }

    fn capped(scan: Arc<Mesh>, surface: Arc<MeshTopology>, content: &Content) -> Self {
        let plugs = content.hole_caps.values().map(|hole_cap| &hole_cap.plug);
        Self::patched(Arc::new(CappedMesh::new(scan, surface, plugs)), content)
    }

    fn patched(scan: Arc<CappedMesh>, content: &Content) -> Self {
        let base = Arc::new(HostSurface::base(scan, content.patches.values()));
        let (patches, hole_caps) = (content.patches.clone(), content.hole_caps.clone());
        Self { base, patches, hole_caps, trees: BTreeMap::new(), pieces: Vec::new() }
    }

    /// Itself if it has the base of `content`, and otherwise that base alone.
    pub fn rebased(self, content: &Content) -> Self {
        self.other_base(content).unwrap_or(self)
    }

    fn other_base(&self, content: &Content) -> Option<Self> {
        let scan = &self.base.scan;
        match is_same(&self.hole_caps, &content.hole_caps) {
            true => (!is_same(&self.patches, &content.patches)).then(|| Self::patched(scan.clone(), content)),
            false => Some(Self::capped(scan.mesh.clone(), scan.scanned.clone(), content)),
        }
    }

    /// The base alone.
    pub fn bare(&self) -> Self {
        let (base, patches, hole_caps) = (self.base.clone(), self.patches.clone(), self.hole_caps.clone());
        Self { base, patches, hole_caps, trees: BTreeMap::new(), pieces: Vec::new() }
    }

    /// The shape of `content`, which shares with this one whatever is the same.
    pub fn updated(&self, content: &Content) -> Self {
        if content.hides_any() {
            return self.updated(&content.shown());
        } else if let Some(bare) = self.other_base(content) {
            return bare.updated(content);
        }
        let mut members: BTreeMap<FeatureId, Vec<(FeatureId, Arc<Instance>)>> = BTreeMap::new();
        for (&id, feature) in &content.features {
            members.entry(content.lineage(id).last().unwrap_or(id)).or_default().push((id, feature.clone()));
        }
        let known = |(root, members): &(FeatureId, Vec<(FeatureId, Arc<Instance>)>)| {
            let pairs = |list: &'_ [(FeatureId, Arc<Instance>)]| {
                list.iter().map(|(id, f)| (*id, Arc::as_ptr(f))).collect::<Vec<_>>()
            };
            let shares = || members.iter().map(|(id, _)| content.is_in_unchanged_joint(*id));
            self.trees
                .get(root)
                .filter(|tree| pairs(&tree.members) == pairs(members) && shares().eq(tree.shares.iter().copied()))
                .cloned()
        };
        let trees = renewed(members.into_iter().collect(), known, |(root, members)| {
            let earlier = self.trees.get(&root).map(|tree| tree.root.as_ref());
            FeatureTree::new(PlacedFeature::new(root, content, &self.base, None, earlier)?, members, content)
                .map(Arc::new)
        });

        let known = |group: &Vec<Arc<FeatureTree>>| {
            let is_it = |other: &[Arc<FeatureTree>]| other.iter().map(Arc::as_ptr).eq(group.iter().map(Arc::as_ptr));
            self.pieces.iter().find(|(other, _)| is_it(other)).cloned()
        };
        let mut pieces = renewed(grouped(&trees), known, |group| {
            let region = ascending(group.iter().flat_map(|tree| &tree.region).copied().collect());
            let piece = Piece::new(&self.base, region, group.iter().map(|tree| tree.root.clone()).collect(), content);
            log::debug!(
                "{} features turn {} triangles of the base into {}",
                piece.features().count(),
                piece.region.len(),
                piece.top.surface.triangles.len()
            );
            Some((group, Arc::new(piece)))
        });
        pieces.sort_unstable_by_key(|(_, piece)| piece.region[0]);
        let trees = trees.into_iter().map(|tree| (tree.root.id, tree)).collect();
        Self { trees, pieces, ..self.bare() }
    }

    pub fn pieces(&self) -> impl Iterator<Item = &Arc<Piece>> {
        self.pieces.iter().map(|(_, piece)| piece)
    }

    pub fn piece_of(&self, id: FeatureId) -> Option<&Arc<Piece>> {
        self.pieces().find(|piece| piece.features().any(|placed| placed.id == id))
    }

    pub fn placed(&self, id: FeatureId) -> Option<&PlacedFeature> {
        let root = self.trees.get(&id).map(|tree| &tree.root);
        root.or_else(|| self.pieces().flat_map(|piece| piece.features()).find(|placed| placed.id == id))
            .map(Arc::as_ref)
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

    pub fn nearest(&self, target: Vec3) -> Option<ShapeHit> {
        let bare = self.base.view().nearest_among(self.covered().zeroes().map(|triangle| triangle as u32), target);
        self.pieces().fold(bare.map(|hit| self.base.touch(hit)), |best, piece| {
            let limit = best.map_or(f64::INFINITY, |touch| touch.distance);
            let hit = (piece.aabb.distance_to(target) < limit).then(|| piece.top.view().nearest(target)).flatten();
            hit.filter(|hit| hit.distance < limit).map(|hit| piece.top.touch(hit)).or(best)
        })
    }

    #[cfg(feature = "app")]
    pub fn triangle_count(&self) -> usize {
        let own = |piece: &Arc<Piece>| piece.top.surface.triangles.len();
        self.pieces().fold(self.base.surface.triangles.len(), |count, piece| count + own(piece) - piece.region.len())
    }

    /// The first point that a ray meets.
    #[cfg(feature = "app")]
    pub fn cast(&self, origin: Vec3, direction: Vec3) -> Option<ShapeHit> {
        let bare = self.base.cast(origin, direction, |triangle| self.is_bare(triangle));
        let met = self.pieces().filter(|piece| piece.aabb.is_on_line(origin, direction));
        let raised = met.filter_map(|piece| Some(piece.top.touch(piece.top.cast(origin, direction, |_| true)?)));
        raised.chain(bare.map(|hit| self.base.touch(hit))).min_by(|a, b| a.distance.total_cmp(&b.distance))
    }
}

impl FeatureTree {
    fn new(root: PlacedFeature, members: Vec<(FeatureId, Arc<Instance>)>, content: &Content) -> Option<Self> {
        let (view, mut region) = (root.host.view(), root.footprint());
        for child in content.children(root.id) {
            let crate::model::Attachment::Nested { place, .. } = content.features.get(&child)?.attachment else {
                continue;
            };
            let centre = view.nearest_from(root.anchor.hit.triangle, root.beneath(place).1);
            // A sunk parent on a convex base draws its children's feet apart, and a chart needs a margin.
            let near = view.triangles_near(centre.triangle, centre.point, 1.3 * reach_with_nested(child, content));
            region
                .extend(view.surface.triangles_touching(near.into_iter().flat_map(|triangle| view.triangle(triangle))));
        }
        let homes = members.iter().filter(|(id, _)| *id != root.id).filter_map(|(id, _)| content.home(*id));
        region.extend(view.surface.triangles_touching(homes.flat_map(|patch| patch.vertices.iter().copied())));
        region.extend(root.instance.kind.further_footprint(&root, content));
        let region = ascending(region);
        let aabb = Aabb3::of(region.iter().flat_map(|&triangle| view.corners(triangle)));
        let shares = members.iter().map(|(id, _)| content.is_in_unchanged_joint(*id)).collect();
        Some(Self { root: Arc::new(root), members, shares, region, aabb })
    }

    fn meets(&self, other: &Self) -> bool {
        self.may_reach_into(other)
            || other.may_reach_into(self)
            || self.aabb.meets(&other.aabb)
                && self.region.iter().any(|triangle| other.region.binary_search(triangle).is_ok())
    }

    /// A pocket or a hole in one face may run into a hole between two others.
    fn may_reach_into(&self, hole: &Self) -> bool {
        let reliefs = self.members.iter().filter(|(_, feature)| !feature.kind.is_cut());
        let depth = || reliefs.map(|(_, feature)| feature.size().z.abs()).sum();
        hole.root.instance.kind.is_cut() && self.aabb.grown(depth()).meets(&hole.aabb)
    }
}

fn reach_with_nested(id: FeatureId, content: &Content) -> f64 {
    let nested = content.children(id).map(|child| reach_with_nested(child, content)).fold(0.0, f64::max);
    content.features.get(&id).map_or(0.0, |feature| feature.reach()) + nested
}

/// The stacks in groups that do not meet, each in the order of its roots' ids.
fn grouped(trees: &[Arc<FeatureTree>]) -> Vec<Vec<Arc<FeatureTree>>> {
    let mut groups: Vec<Vec<Arc<FeatureTree>>> = Vec::new();
    for tree in trees {
        let met = groups.extract_if(.., |group| group.iter().any(|other| other.meets(tree)));
        let mut joined: Vec<Arc<FeatureTree>> = met.flatten().chain([tree.clone()]).collect();
        joined.sort_unstable_by_key(|tree| tree.root.id);
        groups.push(joined);
    }
    groups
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

fn ascending(mut triangles: Vec<u32>) -> Vec<u32> {
    triangles.sort_unstable();
    triangles.dedup();
    triangles
}

fn is_same<T>(these: &BTreeMap<FeatureId, Arc<T>>, those: &BTreeMap<FeatureId, Arc<T>>) -> bool {
    these.values().map(Arc::as_ptr).eq(those.values().map(Arc::as_ptr)) && these.keys().eq(those.keys())
}

impl Shape {
    pub fn location(&self, touch: ShapeHit, parent: Option<FeatureId>) -> Result<Location> {
        let Some(parent) = parent else {
            let hit = self.base.view().nearest_from(touch.origin.base_triangle, touch.foot);
            let locus = Locus::Base { point: hit.point, vertex: self.base.view().triangle(hit.triangle)[0] };
            return Ok(Location { locus, meant: touch.point });
        };
        let place = self.placed(parent).and_then(|placed| placed.fractions_above(touch.foot));
        let place = place.ok_or(Error::Invalid(format!("that place is not on feature {parent}")))?;
        Ok(Location { locus: Locus::Nested { parent, place }, meant: touch.point })
    }
}
