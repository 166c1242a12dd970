//! Letters with their islands, and the words that they stand in.

use std::sync::Arc;

use super::{Assembly, Reader, Segment};
use crate::geometry::{AtMost, Vec3};

/// The letters of a word are at most this fraction of the largest one apart; and the words of a text so much.
const GAPS: [f64; 2] = [0.4, 1.3];
/// A narrow figure such as 1 has margins as wide as a space, so a letter that would stand alone joins a word this far off.
const LONE_GAP: f64 = 0.6;
/// Lettering is less deep than this fraction of its size.
const SHALLOW: f64 = 0.3;
/// A letter is at most this many times as large as an island in it, or as another letter.
const LARGER: f64 = 12.0;

impl Reader<'_> {
    /// How far a segment reaches from the surface that it stands on, if it stands on just one.
    pub fn relief_of(&self, own: &Segment) -> Option<f64> {
        let (front, mut hosts) = (&own.mouths[0], own.mouths.iter().map(|mouth| mouth.hosts[0]));
        let points = own.faces.iter().flat_map(|&face| self.brep.outline_of(face));
        let is_blind = !own.runs_out
            && hosts.all(|host| host == front.hosts[0])
            && own.mouths.iter().all(|own| own.facing.dot(&front.facing) > 0.0);
        is_blind.then(|| points.map(|point| front.surface.distance(point).abs()).fold(0.0, f64::max))
    }

    /// The face of `child` that is level with the surface round `parent`, if that makes it an island.
    fn island_top(&self, parent: &Segment, child: &Segment) -> Option<u32> {
        let is_socket = child.is_cut
            && self.relief_of(child).is_none_or(|depth| self.bore_of(child).is_some() && depth > 0.15 * child.extent);
        let is_level = |&face: &u32| {
            let front = &parent.mouths[0];
            self.brep.are_level(front.hosts[0], face)
                || matches!(front.surface, crate::geometry::Surface::Patch { .. }) && {
                    let reach = 0.2 * self.relief_of(parent).unwrap_or_default();
                    self.brep.outline_of(face).all(|point| front.surface.distance(point).abs() < reach)
                }
        };
        child.faces.iter().copied().find(is_level).filter(|_| child.is_cut != parent.is_cut && !is_socket)
    }

    fn with_islands(&self, own: Arc<Segment>) -> Arc<Segment> {
        let islands = Vec::from_iter(
            self.children(&own).into_iter().filter_map(|child| Some((self.island_top(&own, &child)?, child))),
        );
        let with = |has_tops: bool| {
            let walls =
                islands.iter().flat_map(|(top, child)| child.faces.iter().filter(move |face| has_tops || *face != top));
            self.segment_of(own.faces.iter().chain(walls).copied().collect())
        };
        (!islands.is_empty()).then(|| with(false).or_else(|| with(true))).flatten().map_or(own.clone(), Arc::new)
    }

    /// The segment at a face, with its islands. A click on an island means what is round it.
    pub(super) fn letter_at(&self, face: u32) -> Option<Arc<Segment>> {
        let own = self.segment_at(face)?;
        let is_shallow = self.relief_of(&own).is_some_and(|depth| depth < own.extent);
        let parents = if is_shallow { self.parents(&own, LARGER) } else { Vec::new() };
        let round = parents
            .into_iter()
            .find(|parent| parent.extent < 0.5 * self.size && self.island_top(parent, &own).is_some());
        Some(self.with_islands(round.unwrap_or(own)))
    }

    /// The segments on the same surface that are as deep or as high, with itself first.
    fn peers(&self, own: &Arc<Segment>) -> Vec<Arc<Segment>> {
        let (mut all, Some(depth)) = (vec![own.clone()], self.relief_of(own)) else { return Vec::new() };
        let mut seen = rustc_hash::FxHashSet::from_iter(own.faces.iter().copied());
        for link in own.mouths[0].hosts.iter().flat_map(|&host| self.links(host)).filter(|link| link.is_inner) {
            if let Some(other) = seen.insert(link.face).then(|| self.letter_at(link.face)).flatten() {
                seen.extend(&other.faces);
                all.extend(
                    (self.are_peers(own, depth, &other) && !all.iter().any(|known| known.has(other.faces[0])))
                        .then_some(other),
                );
            }
        }
        all
    }

    pub fn are_peers(&self, own: &Segment, depth: f64, other: &Segment) -> bool {
        other.is_cut == own.is_cut
            && other.extent < LARGER * own.extent
            && own.hosts().any(|host| other.hosts().any(|theirs| theirs == host))
            && self
                .relief_of(other)
                .is_some_and(|theirs| (theirs - depth).abs() < 0.03 * depth + self.brep[own.mouths[0].hosts[0]].sag)
    }

    /// The word that a letter stands in, and then the whole text, as far as those are more than the letter.
    pub fn words(&self, own: &Arc<Segment>) -> Vec<Assembly> {
        let peers = self.peers(own);
        let rims = Vec::from_iter(
            peers.iter().map(|own| Vec::<Vec3>::from_iter(own.mouths[0].rim.iter().copied().at_most(200))),
        );
        let is_near = |one: usize, other: usize, gap: f64| {
            let reach = gap * peers[one].extent.max(peers[other].extent);
            (rims[one][0] - rims[other][0]).norm() < reach + peers[one].extent + peers[other].extent
                && rims[one].iter().any(|a| rims[other].iter().any(|b| (a - b).norm() < reach))
        };
        let is_lone = |own: usize| (0..peers.len()).all(|other| other == own || !is_near(own, other, GAPS[0]));
        let is_joined = |one: usize, other: usize, gap: f64| {
            is_near(one, other, gap) || is_near(one, other, LONE_GAP) && (is_lone(one) || is_lone(other))
        };
        let word = |gap: f64| {
            let (mut members, mut next) = (Vec::from_iter(0..peers.len().min(1)), 0);
            while let Some(&last) = members.get(next) {
                members.extend(Vec::from_iter(
                    (0..peers.len()).filter(|other| !members.contains(other) && is_joined(last, *other, gap)),
                ));
                next += 1;
            }
            (members.len() > 1).then(|| self.together(members.iter().map(|&k| peers[k].clone()).collect()))?
        };
        GAPS.into_iter().filter_map(word).collect()
    }

    /// Several segments as one feature. They are text if they are shallow, and not all of one shape.
    pub fn together(&self, parts: Vec<Arc<Segment>>) -> Option<Assembly> {
        let whole = Arc::new(self.segment_of(parts.iter().flat_map(|part| &part.faces).copied().collect())?);
        let largest = parts.iter().map(|part| part.extent).fold(0.0, f64::max);
        let is_shaped = |part: &&Arc<Segment>| part.mouths[0].rim.len() > 4 && self.bore_of(part).is_none();
        let is_text = self.relief_of(&parts[0])? < SHALLOW * largest
            && parts.iter().any(|part| (part.mouths[0].area / parts[0].mouths[0].area - 1.0).abs() > 0.02)
            && 2 * parts.iter().filter(is_shaped).count() >= parts.len();
        Some(Assembly { is_text, is_whole: true, ..self.with_riders(whole.clone(), vec![whole]) })
    }
}
