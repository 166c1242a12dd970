//! Evaluating a model, and keeping the result up to date.

use std::collections::BTreeMap;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rayon::prelude::*;

use super::bore::Bore;
use super::ground::{Ground, Touch};
use super::laying::Laid;
use super::piece::Piece;
use super::{BasePatch, Closure, Content, FeatureId, Instance};
use crate::geometry::{Cuboid, Mended, Mesh, Surface, Vec3};

/// The base, and the pieces that take the place of parts of it.
///
/// It is a pure function of the scan and the content. An update evaluates only the pieces whose features changed,
/// and never visits the rest of the mesh unless the base itself has changed.
#[derive(Clone, Debug)]
pub struct Shape {
    pub base: Arc<Ground>,
    patches: BTreeMap<FeatureId, Arc<BasePatch>>,
    closures: BTreeMap<FeatureId, Arc<Closure>>,
    stacks: BTreeMap<FeatureId, Arc<Stack>>,
    /// In the order of their regions, each with the stacks in it.
    pieces: Vec<(Vec<Arc<Stack>>, Arc<Piece>)>,
}

/// A feature on the base with all that rides on it.
#[derive(Debug)]
struct Stack {
    root: Arc<Laid>,
    members: Vec<(FeatureId, Arc<Instance>)>,
    /// For each, whether it is a share of an unchanged scan. That depends on features of other stacks.
    shares: Vec<bool>,
    /// The triangles of the base that they may change, ascending.
    region: Vec<u32>,
    space: Cuboid,
}

impl Shape {
    pub fn new(scan: Arc<Mesh>, surface: Arc<Surface>, content: &Content) -> Self {
        Self::mended(scan, surface, content).updated(content)
    }

    fn mended(scan: Arc<Mesh>, surface: Arc<Surface>, content: &Content) -> Self {
        let plugs = content.closures.values().map(|closure| &closure.plug);
        Self::patched(Arc::new(Mended::new(scan, surface, plugs)), content)
    }

    fn patched(scan: Arc<Mended>, content: &Content) -> Self {
        let base = Arc::new(Ground::base(scan, content.patches.values()));
        let (patches, closures) = (content.patches.clone(), content.closures.clone());
        Self { base, patches, closures, stacks: BTreeMap::new(), pieces: Vec::new() }
    }

    /// Itself if it has the base of `content`, and otherwise that base alone.
    pub fn rebased(self, content: &Content) -> Self {
        self.other_base(content).unwrap_or(self)
    }

    fn other_base(&self, content: &Content) -> Option<Self> {
        let scan = &self.base.scan;
        match is_same(&self.closures, &content.closures) {
            true => (!is_same(&self.patches, &content.patches)).then(|| Self::patched(scan.clone(), content)),
            false => Some(Self::mended(scan.mesh.clone(), scan.scanned.clone(), content)),
        }
    }

    /// The base alone.
    pub fn bare(&self) -> Self {
        let (base, patches, closures) = (self.base.clone(), self.patches.clone(), self.closures.clone());
        Self { base, patches, closures, stacks: BTreeMap::new(), pieces: Vec::new() }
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
            self.stacks
                .get(root)
                .filter(|stack| pairs(&stack.members) == pairs(members) && shares().eq(stack.shares.iter().copied()))
                .cloned()
        };
        let stacks = renewed(members.into_iter().collect(), known, |(root, members)| {
            let earlier = self.stacks.get(&root).map(|stack| stack.root.as_ref());
            Stack::new(Laid::new(root, content, &self.base, None, earlier)?, members, content).map(Arc::new)
        });

        let known = |group: &Vec<Arc<Stack>>| {
            let is_it = |other: &[Arc<Stack>]| other.iter().map(Arc::as_ptr).eq(group.iter().map(Arc::as_ptr));
            self.pieces.iter().find(|(other, _)| is_it(other)).cloned()
        };
        let mut pieces = renewed(grouped(&stacks), known, |group| {
            let region = ascending(group.iter().flat_map(|stack| &stack.region).copied().collect());
            let piece = Piece::new(&self.base, region, group.iter().map(|stack| stack.root.clone()).collect(), content);
            Some((group, Arc::new(piece)))
        });
        pieces.sort_unstable_by_key(|(_, piece)| piece.region[0]);
        let stacks = stacks.into_iter().map(|stack| (stack.root.id, stack)).collect();
        Self { stacks, pieces, ..self.bare() }
    }

    pub fn pieces(&self) -> impl Iterator<Item = &Arc<Piece>> {
        self.pieces.iter().map(|(_, piece)| piece)
    }

    pub fn piece_of(&self, id: FeatureId) -> Option<&Arc<Piece>> {
        self.pieces().find(|piece| piece.features().any(|laid| laid.id == id))
    }

    pub fn laid(&self, id: FeatureId) -> Option<&Laid> {
        let root = self.stacks.get(&id).map(|stack| &stack.root);
        root.or_else(|| self.pieces().flat_map(|piece| piece.features()).find(|laid| laid.id == id)).map(Arc::as_ref)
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

    pub fn nearest(&self, target: Vec3) -> Option<Touch> {
        let bare = self.base.view().nearest_among(self.covered().zeroes().map(|triangle| triangle as u32), target);
        self.pieces().fold(bare.map(|hit| self.base.touch(hit)), |best, piece| {
            let limit = best.map_or(f64::INFINITY, |touch| touch.distance);
            let hit = (piece.space.distance_to(target) < limit).then(|| piece.top.view().nearest(target)).flatten();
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
    pub fn cast(&self, origin: Vec3, direction: Vec3) -> Option<Touch> {
        let bare = self.base.cast(origin, direction, |triangle| self.is_bare(triangle));
        let met = self.pieces().filter(|piece| piece.space.is_on_line(origin, direction));
        let raised = met.filter_map(|piece| Some(piece.top.touch(piece.top.cast(origin, direction, |_| true)?)));
        raised.chain(bare.map(|hit| self.base.touch(hit))).min_by(|a, b| a.distance.total_cmp(&b.distance))
    }
}

impl Stack {
    fn new(root: Laid, members: Vec<(FeatureId, Arc<Instance>)>, content: &Content) -> Option<Self> {
        let (view, mut region) = (root.ground.view(), root.footprint());
        for child in content.children(root.id) {
            let super::Attachment::Nested { place, .. } = content.features.get(&child)?.attachment else { continue };
            let centre = view.nearest_from(root.stance.seat.triangle, root.beneath(place).1);
            // A sunk parent on a convex base draws its children's feet apart, and a chart needs a margin.
            let near = view.triangles_near(centre.triangle, centre.point, 1.3 * reach_with_nested(child, content));
            region
                .extend(view.surface.triangles_touching(near.into_iter().flat_map(|triangle| view.triangle(triangle))));
        }
        let homes = members.iter().filter(|(id, _)| *id != root.id).filter_map(|(id, _)| content.home(*id));
        region.extend(view.surface.triangles_touching(homes.flat_map(|patch| patch.vertices.iter().copied())));
        if root.instance.is_cut() {
            region.extend(Bore::of(&root).footprint(&root.ground));
            let caps = content.scanned_hole(root.id).into_iter().flat_map(|plug| &plug.caps);
            region.extend(caps.filter_map(|&[a, b, _]| view.surface.triangle_along(a, b)));
        }
        let region = ascending(region);
        let space = Cuboid::of(region.iter().flat_map(|&triangle| view.corners(triangle)));
        let shares = members.iter().map(|(id, _)| content.is_in_unchanged_joint(*id)).collect();
        Some(Self { root: Arc::new(root), members, shares, region, space })
    }

    fn meets(&self, other: &Self) -> bool {
        self.may_reach_into(other)
            || other.may_reach_into(self)
            || self.space.meets(&other.space)
                && self.region.iter().any(|triangle| other.region.binary_search(triangle).is_ok())
    }

    /// A pocket or a hole in one face may run into a hole between two others.
    fn may_reach_into(&self, hole: &Self) -> bool {
        let reliefs = self.members.iter().filter(|(_, feature)| !feature.is_cut());
        let depth = || reliefs.map(|(_, feature)| feature.size().z.abs()).sum();
        hole.root.instance.is_cut() && self.space.grown(depth()).meets(&hole.space)
    }
}

fn reach_with_nested(id: FeatureId, content: &Content) -> f64 {
    let nested = content.children(id).map(|child| reach_with_nested(child, content)).fold(0.0, f64::max);
    content.features.get(&id).map_or(0.0, |feature| feature.reach()) + nested
}

/// The stacks in groups that do not meet, each in the order of its roots' ids.
fn grouped(stacks: &[Arc<Stack>]) -> Vec<Vec<Arc<Stack>>> {
    let mut groups: Vec<Vec<Arc<Stack>>> = Vec::new();
    for stack in stacks {
        let met = groups.extract_if(.., |group| group.iter().any(|other| other.meets(stack)));
        let mut joined: Vec<Arc<Stack>> = met.flatten().chain([stack.clone()]).collect();
        joined.sort_unstable_by_key(|stack| stack.root.id);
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
