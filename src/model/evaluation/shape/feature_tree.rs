//! A feature on the base with all that is nested on it, and which of those must be evaluated together.

use std::sync::Arc;

use crate::geometry::{Aabb3, Frame, OrientedBox, Vec3, longest_edge};
use crate::model::evaluation::placed_feature::PlacedFeature;
use crate::model::kinds::solid::combining::Tooling;
use crate::model::{Attachment, Content, FeatureId, Instance};

pub type Members = Vec<(FeatureId, Arc<Instance>)>;

#[derive(Debug)]
pub struct FeatureTree {
    pub root: Arc<PlacedFeature>,
    pub members: Members,
    /// For each, whether it is a fraction of an unchanged scan. That depends on features of other trees.
    shares: Vec<bool>,
    /// Its solids, each after its parent.
    pub toolings: Vec<Tooling>,
    /// The triangles of the base that they may change, ascending.
    pub region: Vec<u32>,
    /// A box round those triangles.
    aabb: Aabb3,
    /// Boxes round all that its features change, and one round those. A large triangle reaches far beyond them.
    envelopes: Vec<OrientedBox>,
    extent: Aabb3,
}

impl FeatureTree {
    pub fn new(root: PlacedFeature, members: Members, content: &Content) -> Self {
        let (root, shares) =
            (Arc::new(root), members.iter().map(|(id, _)| content.is_in_unchanged_joint(*id)).collect());
        let (base, view) = (&root.host, root.host.view());
        let (toolings, mut envelopes) = solids_of(&root, content);
        let meeting = |own: &OrientedBox| {
            Vec::from_iter(base.triangles_near(&own.aabb()).filter(|&triangle| own.meets(view.corners(triangle))))
        };
        let mut region = Vec::from_iter(envelopes.iter().flat_map(meeting).chain(root.footprint()));
        let mut nested_reach: f64 = 0.0;
        for child in content.children(root.id) {
            let Attachment::Nested { place, .. } = content.features[&child].attachment else { continue };
            let centre = view.nearest_from(root.anchor.hit.triangle, root.beneath(place).1);
            let radius = reach_with_nested(child, content);
            let near = view.triangles_near(centre.triangle, centre.point, radius);
            region
                .extend(view.surface.triangles_touching(near.into_iter().flat_map(|triangle| view.triangle(triangle))));
            nested_reach = nested_reach.max(radius + root.aabb.distance_to(centre.point));
        }
        let homes = members.iter().filter(|(id, _)| *id != root.id).filter_map(|(id, _)| content.home(*id));
        region.extend(view.surface.triangles_touching(homes.flat_map(|patch| patch.vertices.iter().copied())));
        region.extend(root.instance.kind.further_footprint(&root, content));
        let region = ascending(region);
        let aabb = Aabb3::of(region.iter().flat_map(|&triangle| view.corners(triangle)));
        if !root.instance.kind.is_rigid() {
            let height: f64 = members.iter().map(|(_, feature)| feature.kind.greatest_height(feature)).sum();
            let local = if root.instance.kind.is_cut() { aabb } else { root.aabb.grown(nested_reach + height) };
            envelopes.push(OrientedBox { frame: Frame::new(Vec3::zeros(), Vec3::z(), Vec3::x()), local });
        }
        let extent = Aabb3::of(envelopes.iter().flat_map(OrientedBox::corners));
        Self { root, members, shares, toolings, region, aabb, envelopes, extent }
    }

    /// Whether the base has all that it does, so that it needs no piece.
    pub fn is_in_base(&self) -> bool {
        self.root.instance.kind.is_rigid() && self.toolings.is_empty()
    }

    /// Whether it is what these `members` would give.
    pub fn is_of(&self, members: &Members, content: &Content) -> bool {
        let pair = |(id, feature): &(FeatureId, Arc<Instance>)| (*id, Arc::as_ptr(feature));
        let shares = members.iter().map(|(id, _)| content.is_in_unchanged_joint(*id));
        self.members.iter().map(pair).eq(members.iter().map(pair)) && shares.eq(self.shares.iter().copied())
    }

    /// Whether the two must end up in one piece.
    pub fn meets(&self, other: &Self) -> bool {
        self.may_reach_into(other) || other.may_reach_into(self) || self.shared(other).next().is_some()
    }

    /// Whether they must also be evaluated together. If all that they share is large triangles, each can be made alone.
    pub fn interacts(&self, other: &Self) -> bool {
        let (base, mut shared) = (&self.root.host, self.shared(other).peekable());
        self.may_reach_into(other)
            || other.may_reach_into(self)
            || shared.peek().is_some()
                && (self.is_near(other)
                    || shared.any(|own| longest_edge(base.view().corners(own)) < base.longest_sample()))
    }

    fn shared<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = u32> + 'a {
        let own = if self.aabb.meets(&other.aabb) { &self.region[..] } else { &[] };
        own.iter().copied().filter(|triangle| other.region.binary_search(triangle).is_ok())
    }

    fn is_near(&self, other: &Self) -> bool {
        self.extent.meets(&other.extent)
            && self.envelopes.iter().any(|own| other.envelopes.iter().any(|theirs| own.may_meet(theirs)))
    }

    /// A pocket or a hole in one face may run into a hole between two others, and anything into a solid.
    fn may_reach_into(&self, other: &Self) -> bool {
        let reliefs = self.members.iter().filter(|(_, feature)| !feature.kind.is_cut());
        let depth = || reliefs.map(|(_, feature)| feature.size().z.abs()).sum();
        other.root.instance.kind.is_cut() && self.aabb.grown(depth()).meets(&other.aabb)
            || !other.toolings.is_empty() && self.is_near(other)
    }
}

/// The solids from `root` on, and boxes round them and the reliefs that stand on them.
fn solids_of(root: &Arc<PlacedFeature>, content: &Content) -> (Vec<Tooling>, Vec<OrientedBox>) {
    let has_solids = root.instance.feature_type.has_solids() || !root.volumes().is_empty();
    let (mut toolings, mut envelopes) =
        (Vec::from_iter(has_solids.then(|| Tooling::new(root.clone(), None))), Vec::new());
    let mut next = 0;
    while let Some(parent) = toolings.get(next).cloned() {
        for child in content.children(parent.placed.id) {
            if content.features[&child].kind.is_rigid() {
                let placed = PlacedFeature::new(child, content, &root.host, Some(&parent.placed), None);
                toolings.extend(placed.map(|own| Tooling::new(Arc::new(own), Some(&parent))));
            } else if let Some(anchor) = content.anchor_of(child) {
                let reach = reach_with_nested(child, content) + content.features[&child].size().z.abs();
                envelopes.push(OrientedBox::round([anchor.origin], anchor, reach));
            }
        }
        envelopes.extend(parent.envelopes);
        next += 1;
    }
    (toolings, envelopes)
}

/// A sunk parent on a convex base draws its children's feet apart, and a chart needs a margin.
fn reach_with_nested(id: FeatureId, content: &Content) -> f64 {
    let nested = content.children(id).map(|child| reach_with_nested(child, content)).fold(0.0, f64::max);
    1.3 * content.features.get(&id).map_or(0.0, |feature| feature.reach()) + nested
}

/// The trees in groups between which none `are_joined`, each in the order of its roots' ids.
pub fn grouped(
    trees: &[Arc<FeatureTree>],
    are_joined: fn(&FeatureTree, &FeatureTree) -> bool,
) -> Vec<Vec<Arc<FeatureTree>>> {
    let mut groups: Vec<Vec<Arc<FeatureTree>>> = Vec::new();
    for tree in trees {
        let met = groups.extract_if(.., |group| group.iter().any(|other| are_joined(other, tree)));
        let mut joined: Vec<Arc<FeatureTree>> = met.flatten().chain([tree.clone()]).collect();
        joined.sort_unstable_by_key(|tree| tree.root.id);
        groups.push(joined);
    }
    groups
}

pub fn ascending(mut triangles: Vec<u32>) -> Vec<u32> {
    triangles.sort_unstable();
    triangles.dedup();
    triangles
}
