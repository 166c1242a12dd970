//! The smallest set of faces round one face that its neighbours can close over.
//!
//! The set grows twice, once as a hollow and once as a protrusion. Each time it takes the neighbour that enlarges it
//! least, and prefers one across an edge that suits: a concave one for a hollow.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::PoisonError;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Reader;
use crate::geometry::{
    Aabb3, Closure, Frame, Link, MeshTopology, Opening, Surface, Vec3, area_vector, centroid, renumbered,
};

/// A neighbour across an edge of the wrong sense counts as this many times as large.
const RELUCTANCE: f64 = 1.6;
/// A neighbour that enlarges the set by less than this factor is taken without a try at closing first.
const WITHIN: f64 = 1.02;
/// An edge that bends by more than this, 17°, is one that was drawn.
const SHARP: f64 = 0.3;
const SINGLE_TRIES: usize = 24;
const MOST_TRIES: usize = 96;
/// A detail has at most this fraction of its part's area.
const LARGEST_AREA: f64 = 0.6;
/// A part of an outline that closes by itself, such as an arm of a cross, is at least this fraction of the whole.
const SMALLEST_LOBE: f64 = 0.15;

/// Faces that enclose one volume.
#[derive(Clone, Debug)]
pub struct Segment {
    /// Ascending.
    pub faces: Vec<u32>,
    pub is_cut: bool,
    /// The largest first.
    pub mouths: Vec<Mouth>,
    pub openings: Vec<Opening>,
    /// Whether it runs out at an edge, so that it takes more than one surface to close a mouth.
    pub runs_out: bool,
    /// Whether that makes a corner too, as a step does.
    pub has_corner: bool,
    /// The diagonal of its box.
    pub extent: f64,
}

/// Where a segment meets one surface of the part.
#[derive(Clone, Debug)]
pub struct Mouth {
    pub hosts: Vec<u32>,
    pub surface: Surface,
    pub rim: Vec<Vec3>,
    pub centre: Vec3,
    /// Out of the part. It is shorter the more the mouth is curved, and nothing for one that goes all the way round.
    pub facing: Vec3,
    pub area: f64,
    /// Whether it is a side that lies flush with its hosts.
    pub is_flush: bool,
}

impl Mouth {
    pub fn is_ring(&self) -> bool {
        self.facing.norm() < 0.2 && self.surface.ruled().is_some()
    }
}

impl Segment {
    pub fn has(&self, face: u32) -> bool {
        self.faces.binary_search(&face).is_ok()
    }

    pub fn hosts(&self) -> impl Iterator<Item = u32> + '_ {
        self.mouths.iter().flat_map(|mouth| &mouth.hosts).copied()
    }

    /// Whether it holds two parts together, and stands on neither.
    fn is_neck(&self) -> bool {
        let mouths = self.mouths.iter().filter(|mouth| !mouth.is_flush);
        let (sum, area) =
            mouths.fold((Vec3::zeros(), 0.0), |all, own| (all.0 + own.facing * own.area, all.1 + own.area));
        !self.is_cut && !self.mouths[0].is_ring() && sum.norm() < 0.3 * area
    }
}

/// One way of growing.
struct Growth<'a> {
    reader: &'a Reader<'a>,
    frame: Frame,
    /// 1 for a protrusion, and -1 for a hollow.
    sense: f64,
    /// Whether it takes what lies within its faces too.
    crosses_openings: bool,
    own: FxHashSet<u32>,
    aabb: Aabb3,
    area: f64,
    /// Each neighbour's box, and whether an edge to it suits.
    frontier: FxHashMap<u32, (Aabb3, bool)>,
    tries: usize,
}

impl Reader<'_> {
    /// `None` if the face is part of the body itself.
    pub(super) fn grown(&self, face: u32) -> Option<Segment> {
        let mut neck = None;
        let mut smallest = |crosses_openings: bool| {
            let (mut best, limit): (Option<Segment>, _) = (None, self.size);
            // A hollow first, since it is the likelier, and whichever is found limits the other.
            for sense in [-1.0, 1.0] {
                let mut growth = Growth::new(self, face, sense, crosses_openings);
                while let Some(own) = growth.next(best.as_ref().map_or(limit, |own| 0.999 * own.extent)) {
                    if own.is_neck() {
                        neck.get_or_insert(own);
                    } else if (own.faces.iter().any(|&own| self.blend(own).is_none()) || !own.has_corner)
                        && self.is_real(&own)
                    {
                        best = Some(growth.whole_outline(own));
                        break;
                    }
                }
            }
            best
        };
        let has_openings = self.links(face).iter().any(|link| link.is_inner);
        smallest(false).or_else(|| has_openings.then(|| smallest(true))?).or(neck)
    }

    /// One that runs out may close only on paper, over the top of something else.
    fn is_real(&self, own: &Segment) -> bool {
        !own.runs_out
            || self.brep.healed(&self.with_lips(own), own.mouths[0].facing.normalize()).is_some()
            || !own.openings.is_empty()
    }

    /// The segment of just these faces, if they make one.
    pub fn segment_of(&self, mut faces: Vec<u32>) -> Option<Segment> {
        faces.sort_unstable();
        faces.dedup();
        let closure = self.brep.closure(&faces, None).filter(|own| self.is_plausible(own))?;
        let size = closure.volume(|face| face)?.size();
        let (area, mut mouths) = (faces.iter().map(|&face| self.brep[face].area).sum::<f64>(), mouths_of(&closure));
        mouths.sort_by_key(|mouth| (mouth.is_flush, !mouth.area.to_bits()));
        let frame = self.frame_of(*faces.iter().max_by_key(|&&face| self.brep[face].area.to_bits())?);
        let extent =
            Aabb3::of(faces.iter().flat_map(|&face| self.brep.outline_of(face)).map(|own| frame.local(own))).diagonal();
        let mut edges = closure.caps.iter().flat_map(|cap| cap.border.iter().map(move |edge| (cap, edge)));
        let runs_out = edges.any(|(cap, &edge)| self.brep.across(edge).is_none_or(|host| !cap.hosts.contains(&host)));
        let is_solid = size.abs() > area * self.brep.tolerance && !mouths.first()?.is_flush;
        let is_exact = !runs_out && closure.caps.iter().all(|cap| !matches!(cap.surface, Surface::Patch { .. }));
        let Closure { openings, corners, .. } = closure;
        (is_solid && (is_exact || self.is_crisp(&faces, size.abs(), &mouths))).then_some(Segment {
            faces,
            is_cut: size < 0.0,
            mouths,
            openings,
            runs_out,
            has_corner: corners > 0,
            extent,
        })
    }

    /// A few facets of any curved face close by running out on their neighbours, round a sliver of no depth.
    fn is_crisp(&self, faces: &[u32], volume: f64, mouths: &[Mouth]) -> bool {
        let links = faces.iter().flat_map(|&face| self.links(face).iter().map(move |link| (face, link)));
        let rim = links.filter(|(_, link)| faces.binary_search(&link.face).is_err() && !link.is_inner);
        let is_edge = |face: u32, link: &Link| {
            link.bend.abs() > SHARP
                || self.blend(face).is_some_and(|own| own.is_round && own.supports.contains(&link.face))
        };
        let (sharp, all) = rim.fold((0.0, 0.0), |all, (face, link)| {
            (all.0 + link.length * f64::from(is_edge(face, link)), all.1 + link.length)
        });
        let widest = mouths.iter().map(|mouth| mouth.area).fold(0.0, f64::max);
        sharp > 0.6 * all && volume > widest * (20.0 * self.brep.tolerance).max(0.01 * widest.sqrt())
    }

    /// Chamfers and roundings close too if they are carried on far enough, to a point. A host is larger than what it adds.
    fn is_plausible(&self, closure: &Closure<'_>) -> bool {
        closure.caps.iter().filter(|cap| !cap.is_trim).all(|cap| {
            let hosts: f64 = cap.hosts.iter().map(|&host| self.brep[host].area).sum();
            let is_level = || closure.corners_of(cap).map(area_vector).sum::<Vec3>().norm() > 0.97 * cap.area;
            let is_alone =
                cap.border.iter().all(|&edge| self.brep.across(edge).is_some_and(|host| cap.hosts.contains(&host)));
            let can_unroll = cap.surface.is_plane() || cap.surface.ruled().is_some();
            match (closure.corners > 0, is_alone) {
                (_, true) => can_unroll || hosts > 3.0 * cap.area || hosts > cap.area && is_level(),
                (true, _) => hosts > cap.area,
                (false, _) => 6.0 * hosts > cap.area && (can_unroll || 2.0 * hosts > cap.area),
            }
        })
    }

    /// One that lies along a face, so that boxes in it do not depend on how the part is turned.
    fn frame_of(&self, face: u32) -> Frame {
        let (own, edges) =
            (&self.brep[face], self.brep[face].border().map(|[a, b]| self.brep.point(b) - self.brep.point(a)));
        let longest = edges.max_by_key(|edge| edge.norm_squared().to_bits()).unwrap_or_default();
        let normal =
            own.surface.revolved().map_or_else(|| self.brep.corners_of(face).map(area_vector).sum(), |own| own.axis);
        Frame::new(Vec3::zeros(), normal, longest)
    }
}

/// A cap is in several pieces if a hole goes in and out of one surface, or if there are several letters.
fn mouths_of(closure: &Closure<'_>) -> Vec<Mouth> {
    let mut mouths = Vec::new();
    for cap in &closure.caps {
        let (vertices, triangles) = renumbered(cap.triangles.iter().copied());
        let (mesh, mut is_done) =
            (MeshTopology::from_triangles(vertices.len(), triangles), vec![false; cap.triangles.len()]);
        while let Some(seed) = is_done.iter().position(|done| !done) {
            let members = mesh.flood_triangles(&[seed as u32], |_| true);
            members.iter().for_each(|&own| is_done[own as usize] = true);
            let own = members.iter().map(|&own| cap.triangles[own as usize]);
            let all = own.clone().map(|own| own.map(|vertex| closure.point(vertex)));
            let area = all.clone().map(|own| area_vector(own).norm()).sum::<f64>() + f64::MIN_POSITIVE;
            mouths.push(Mouth {
                hosts: cap.hosts.clone(),
                surface: cap.surface,
                rim: renumbered(own).0.into_iter().map(|vertex| closure.point(vertex)).collect(),
                centre: all.clone().map(|own| centroid(own) * area_vector(own).norm()).sum::<Vec3>() / area,
                facing: all.map(area_vector).sum::<Vec3>() / if cap.is_trim { -area } else { area },
                area,
                is_flush: cap.is_trim,
            });
        }
    }
    mouths
}

impl<'a> Growth<'a> {
    fn new(reader: &'a Reader<'a>, seed: u32, sense: f64, crosses_openings: bool) -> Self {
        let (frame, aabb, (own, frontier)) = (reader.frame_of(seed), Aabb3::of([]), Default::default());
        let mut growth = Self { reader, frame, sense, crosses_openings, own, aabb, area: 0.0, frontier, tries: 0 };
        growth.take(seed);
        growth
    }

    fn box_of(&self, face: u32) -> Aabb3 {
        Aabb3::of(self.reader.brep.outline_of(face).map(|point| self.frame.local(point)))
    }

    fn take(&mut self, face: u32) {
        let own = self.frontier.remove(&face).map_or_else(|| self.box_of(face), |own| own.0);
        self.aabb = if self.own.is_empty() { own } else { joined(self.aabb, own) };
        self.own.insert(face);
        self.area += self.reader.brep[face].area;
        for link in self.reader.links(face) {
            if !self.own.contains(&link.face) && (self.crosses_openings || !link.is_inner) {
                let (aabb, suits) =
                    self.frontier.get(&link.face).copied().unwrap_or_else(|| (self.box_of(link.face), false));
                self.frontier.insert(link.face, (aabb, suits || link.bend * self.sense > 0.0));
            }
        }
    }

    /// Takes all neighbours that lie within its box, and returns whether there were any.
    fn fill(&mut self, must_suit: bool) -> bool {
        let count = self.own.len();
        let limit = WITHIN * self.aabb.diagonal();
        loop {
            let is_within =
                |(aabb, suits): &(Aabb3, bool)| (*suits || !must_suit) && joined(self.aabb, *aabb).diagonal() <= limit;
            let within = Vec::from_iter(self.frontier.iter().filter(|own| is_within(own.1)).map(|own| *own.0));
            if within.is_empty() {
                return self.own.len() > count;
            }
            within.into_iter().for_each(|face| self.take(face));
        }
    }

    /// Growths from different faces soon have the same sets, most of which do not close.
    fn closed(&self) -> Option<Segment> {
        let mut faces = Vec::from_iter(self.own.iter().copied());
        faces.sort_unstable();
        let key = BuildHasherDefault::<DefaultHasher>::default().hash_one(&faces);
        let open = || self.reader.open_sets.lock().unwrap_or_else(PoisonError::into_inner);
        (!open().contains(&key)).then_some(())?;
        let own = self.reader.segment_of(faces);
        own.is_none().then(|| open().insert(key));
        own
    }

    /// The next set that closes, unless that would be larger than `limit`.
    fn next(&mut self, limit: f64) -> Option<Segment> {
        loop {
            if self.tries > 0 {
                let cost = |(&face, &(aabb, suits)): (&u32, &(Aabb3, bool))| {
                    ((joined(self.aabb, aabb).diagonal() * if suits { 1.0 } else { RELUCTANCE }).to_bits(), face)
                };
                let (_, cheapest) = self.frontier.iter().map(cost).min()?;
                // After many tries, one face at a time is too slow.
                if self.tries < SINGLE_TRIES || !self.fill(false) {
                    self.take(cheapest);
                }
            }
            self.fill(true);
            self.tries += 1;
            if self.tries > MOST_TRIES || self.aabb.diagonal() > limit || self.area > LARGEST_AREA * self.reader.area {
                return None;
            } else if let Some(own) = self.closed() {
                return Some(Segment { extent: self.aabb.diagonal(), ..own });
            }
        }
    }

    /// An arm of a cross is a notch in the rest of it, but the cross is what is meant. A keyway is not its bore.
    fn whole_outline(&mut self, lobe: Segment) -> Segment {
        let brep = self.reader.brep;
        let is_key = |mouth: &Mouth, whole: &Segment| {
            let span = Aabb3::of(mouth.rim.iter().map(|&point| mouth.surface.normal(point))).diagonal();
            whole.has(mouth.hosts[0]) && mouth.surface.ruled().is_some() && span < 0.85 && lobe.faces.len() > 1
        };
        if !lobe.runs_out {
            return lobe;
        }
        let limit = (lobe.extent / SMALLEST_LOBE).min(0.6 * self.reader.size);
        let is_whole = |own: &Segment| !own.runs_out;
        let whole = std::iter::from_fn(|| self.next(limit)).find(is_whole).filter(|whole| {
            let is_shared = |mouth: &Mouth| lobe.hosts().any(|host| brep.are_level(host, mouth.hosts[0]));
            // The flat of a D is a protrusion in its bore.
            let is_flat = whole.is_cut && lobe.faces.len() == 1;
            !lobe.mouths.iter().any(|mouth| is_key(mouth, whole))
                && (whole.is_cut == lobe.is_cut || lobe.has_corner || is_flat)
                && whole.mouths.iter().all(is_shared)
                && {
                    // A gusset shares the floor with its post, but not the top.
                    let heights = |own: &Segment| {
                        let points = own.faces.iter().flat_map(|&face| brep.outline_of(face));
                        points.map(|point| whole.mouths[0].surface.distance(point).abs()).fold(0.0, f64::max)
                    };
                    let is_sloped = |&face: &u32| {
                        let lean = brep[face].surface.normal(Vec3::zeros()).dot(&whole.mouths[0].facing).abs();
                        brep[face].surface.is_plane()
                            && (0.1..0.95).contains(&lean)
                            && brep[face].area > 0.15 * lobe.mouths[0].area
                    };
                    heights(&lobe) > 0.98 * heights(whole) && (lobe.is_cut || !lobe.faces.iter().any(is_sloped))
                }
        });
        whole.unwrap_or(lobe)
    }
}

fn joined(one: Aabb3, other: Aabb3) -> Aabb3 {
    Aabb3 { low: one.low.inf(&other.low), high: one.high.sup(&other.high) }
}
