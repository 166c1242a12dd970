//! Extending the neighbours of some faces until they close over them.
//!
//! Each surface round the faces gets a cap. Where the border passes from one surface to the next, the edge between those
//! two is carried on, until it meets itself coming from the other side or ends in a corner with a third.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::geometry::brep::fitting::Rail;
use crate::geometry::brep::links::sides;
use crate::geometry::brep::triangulation::Draft;
use crate::geometry::brep::{Brep, Surface, sag_of};
use crate::geometry::{Aabb3, Triangle, Vec3, area_vector, chain_loops, reversed};

const MOST_HOSTS: usize = 48;
const MOST_CORNERS: usize = 4;
/// Faces that meet at a cosine above this, 18°, may be facets of one surface.
const SLIGHT: f64 = 0.95;
/// All of them together may turn this far, 25°, to either side.
const FLAT_ENOUGH: f64 = 0.9;
/// A wall is square to the axis to within this sine, 20°.
const UPRIGHT: f64 = 0.35;

/// Some faces, and what would take their place.
#[derive(Clone)]
pub struct Closure<'a> {
    pub(super) draft: Draft<'a>,
    pub own: Vec<u32>,
    pub caps: Vec<Cap>,
    pub openings: Vec<Opening>,
    /// How many corners the caps have that the part has not.
    pub corners: usize,
}

/// The extension of the faces on one surface.
#[derive(Clone, Debug)]
pub struct Cap {
    pub hosts: Vec<u32>,
    pub surface: Surface,
    pub border: Vec<[u32; 2]>,
    pub triangles: Vec<Triangle>,
    /// Whether the hosts shrink instead, as the side of a plate does with a rib that was flush with it.
    pub is_trim: bool,
    pub area: f64,
    pub(super) sag: f64,
}

/// A loop round something else that begins on the faces, such as a hole in a pocket's floor.
#[derive(Clone, Debug)]
pub struct Opening {
    pub ring: Vec<u32>,
    /// The face that it lies within, if that is one.
    pub within: Option<u32>,
    pub beyond: Vec<u32>,
}

/// Where a border leaves the surface of one cap for another's.
#[derive(Clone, Copy)]
struct Junction {
    vertex: u32,
    caps: [usize; 2],
    /// The way that the edge between the two is heading.
    onward: Vec3,
}

impl Brep {
    /// `None` if the neighbours cannot close. Given an `axis`, walls along it that begin at the faces are openings too,
    /// and two openings that face each other are joined.
    pub fn closure(&self, own: &[u32], axis: Option<Vec3>) -> Option<Closure<'_>> {
        let border = self.border_round(own);
        let owners = FxHashMap::from_iter(border.iter().copied());
        let opening = |ring: Vec<u32>| {
            let mut beyond: Vec<u32> = sides(&ring).map(|edge| self.across(edge)).collect::<Option<_>>()?;
            beyond.sort_unstable();
            beyond.dedup();
            let face = owners[&[ring[0], ring[1 % ring.len()]]];
            let is_inner = sides(&ring).all(|edge| owners[&edge] == face) && self.is_inner(face, &ring);
            Some(Opening { ring, within: is_inner.then_some(face), beyond })
        };
        let all: Vec<Opening> = chain_loops(&Vec::from_iter(border.iter().map(|own| own.0)))
            .into_iter()
            .map(opening)
            .collect::<Option<_>>()?;
        let is_opening = |one: &&Opening| {
            let Some(axis) = axis else { return one.within.is_some() };
            let is_upright = |[a, b]: [u32; 2]| self.facing([b, a]).dot(&axis).abs() < UPRIGHT;
            let is_continued = |other: &Opening| {
                let is_level = |&face: &u32| other.beyond.iter().any(|&theirs| self.are_level(face, theirs));
                other.ring != one.ring && one.beyond.iter().all(is_level)
            };
            (one.within.is_some() || sides(&one.ring).all(is_upright)) && !all.iter().any(is_continued)
        };
        let (openings, rims): (Vec<&Opening>, Vec<&Opening>) = all.iter().partition(is_opening);
        (1..=MOST_HOSTS).contains(&rims.iter().map(|rim| rim.beyond.len()).max()?).then_some(())?;

        let openings = openings.into_iter().cloned().collect();
        let bare = Closure { draft: Draft::new(self), own: own.into(), caps: Vec::new(), openings, corners: 0 };
        let attempt = |is_smoothed: bool| {
            let mut closure = bare.clone();
            let junctions = closure.gather(&rims, is_smoothed).filter(|own| !is_smoothed || own.is_empty())?;
            let joined = FxHashSet::from_iter(junctions.iter().flat_map(|own| own.caps));
            closure.join(junctions)?;
            (0..closure.caps.len()).try_for_each(|cap| closure.fill(cap, joined.contains(&cap)))?;
            Some(closure)
        };
        attempt(false).or_else(|| attempt(true))
    }
}

impl Closure<'_> {
    pub fn point(&self, vertex: u32) -> Vec3 {
        self.draft.point(vertex)
    }

    pub fn corners_of<'a>(&'a self, cap: &'a Cap) -> impl Iterator<Item = [Vec3; 3]> + Clone + 'a {
        cap.triangles.iter().map(|&own| self.draft.corners(own))
    }

    /// Makes one free cap of those that run into one another at a slight angle. Returns whether there were any.
    fn smooth(&mut self, rims: &[&Opening], cap_of: &mut FxHashMap<u32, usize>) -> bool {
        let (brep, count) = (self.draft.brep, self.caps.len());
        for Opening { ring, .. } in rims {
            for (one, next) in sides(ring).zip(sides(ring).cycle().skip(1)) {
                let [own, theirs] = [one, next].map(|edge| brep.across(edge).map_or(0, |host| cap_of[&host]));
                if own != theirs && brep.facing([one[1], one[0]]).dot(&brep.facing([next[1], next[0]])) > SLIGHT {
                    let (kept, gone) = (own.min(theirs), own.max(theirs));
                    let hosts = self.caps.remove(gone).hosts;
                    self.caps[kept].hosts.extend(hosts);
                    self.caps[kept].surface = Surface::Free;
                    cap_of
                        .values_mut()
                        .for_each(|cap| *cap = if *cap == gone { kept } else { *cap - usize::from(*cap > gone) });
                }
            }
        }
        self.caps.len() < count
    }

    /// Shares the edges of `rims` out among the caps.
    fn gather(&mut self, rims: &[&Opening], is_smoothed: bool) -> Option<Vec<Junction>> {
        let (brep, mut cap_of, mut junctions) = (self.draft.brep, FxHashMap::default(), Vec::new());
        let mut hosts = Vec::from_iter(rims.iter().flat_map(|rim| &rim.beyond).copied());
        hosts.sort_by_key(|&face| (!brep[face].area.to_bits(), face));
        hosts.dedup();
        for face in hosts {
            let known = self.caps.iter().position(|cap| brep.are_level(cap.hosts[0], face));
            let (surface, sag, (hosts, border, triangles)) = (brep[face].surface, brep[face].sag, Default::default());
            self.caps.extend(known.is_none().then_some(Cap {
                hosts,
                surface,
                border,
                triangles,
                is_trim: false,
                area: 0.0,
                sag,
            }));
            let cap = known.unwrap_or(self.caps.len() - 1);
            self.caps[cap].hosts.push(face);
            cap_of.insert(face, cap);
        }
        (!is_smoothed || self.smooth(rims, &mut cap_of)).then_some(())?;
        for Opening { ring, .. } in rims {
            let hosts: Vec<u32> = sides(ring).map(|edge| brep.across(edge)).collect::<Option<_>>()?;
            for (k, edge @ [_, vertex]) in sides(ring).enumerate() {
                let next = hosts[(k + 1) % ring.len()];
                let caps = [cap_of[&hosts[k]], cap_of[&next]];
                self.caps[caps[0]].border.push(edge);
                if caps[0] != caps[1] {
                    let behind = brep.leaving[vertex as usize].iter().find(|own| own.face == next)?.to;
                    junctions.push(Junction {
                        vertex,
                        caps,
                        onward: (brep.point(vertex) - brep.point(behind)).normalize(),
                    });
                }
            }
        }
        for cap in self.caps.iter_mut().filter(|cap| cap.surface == Surface::Free) {
            let rim = FxHashSet::from_iter(cap.border.iter().flatten().copied());
            // Facets that each turn a little can turn a corner between them.
            let normals = Vec::from_iter(cap.border.iter().map(|&[a, b]| brep.facing([b, a])));
            let mean = normals.iter().sum::<Vec3>().normalize();
            (cap.hosts.len() == 1 || normals.iter().all(|own| own.dot(&mean) > FLAT_ENOUGH)).then_some(())?;
            cap.surface = brep.patch_near(&cap.hosts, &rim)?;
            let within = cap.border.iter().filter_map(|&[a, b]| Some([b, a, brep.twin([a, b])?.apex]));
            let mut sags = Vec::from_iter(within.map(|own| sag_of(&cap.surface, self.draft.corners(own))));
            sags.sort_by(f64::total_cmp);
            cap.sag = sags[sags.len() / 2].min(2e-3 * Aabb3::of(rim.iter().map(|&own| brep.point(own))).diagonal());
        }
        Some(junctions)
    }

    fn join(&mut self, mut open: Vec<Junction>) -> Option<()> {
        let tolerance = self.draft.brep.tolerance;
        let size = Aabb3::of(self.caps.iter().flat_map(|cap| &cap.border).map(|[own, _]| self.point(*own))).diagonal();
        while !open.is_empty() {
            let pairs = || (0..open.len()).flat_map(|one| (0..open.len()).map(move |other| (one, other)));
            let reach = |from: &Junction, to: Vec3| {
                let way = to - self.point(from.vertex);
                (way.dot(&from.onward) > -tolerance - 0.1 * way.norm()).then(|| way.norm())
            };
            let gap = |(one, other): (usize, usize)| {
                let (from, to) = (&open[one], &open[other]);
                (from.caps == [to.caps[1], to.caps[0]]).then_some(())?;
                Some((
                    reach(from, self.point(to.vertex)).and(reach(to, self.point(from.vertex)))?.to_bits(),
                    one,
                    other,
                ))
            };
            let corner = |(one, other): (usize, usize)| {
                let (from, to) = (&open[one], &open[other]);
                (from.caps[1] == to.caps[0] && from.caps[0] != to.caps[1]).then_some(())?;
                let rails = [from.caps[0], from.caps[1], to.caps[1]].map(|cap| Rail::on(self.caps[cap].surface));
                let start = 0.5 * (self.point(from.vertex) + self.point(to.vertex));
                let [a, b, c] = rails.map(|rail| rail.surface.normal(start));
                let point = (a.cross(&b).dot(&c).abs() > 0.02).then(|| Rail::meeting(&rails, start, Vec3::zeros()))?;
                let lengths = [reach(from, point)?, reach(to, point)?];
                let is_met = rails.iter().all(|rail| rail.miss(point) < tolerance);
                (is_met && lengths.iter().all(|own| (tolerance..2.0 * size).contains(own))).then_some((
                    lengths[0] + lengths[1],
                    one,
                    other,
                    point,
                ))
            };
            let (one, other, corner) = match pairs().filter_map(gap).min() {
                Some((_, one, other)) => (one, other, None),
                None if self.corners == MOST_CORNERS || open.len() > 2 * (MOST_CORNERS - self.corners) + 2 => {
                    return None;
                }
                None => pairs()
                    .filter_map(corner)
                    .min_by(|a, b| a.0.total_cmp(&b.0))
                    .map(|own| (own.1, own.2, Some(own.3)))?,
            };
            let (from, to) = (open[one], open[other]);
            [one.max(other), one.min(other)].into_iter().for_each(|used| _ = open.remove(used));
            match corner {
                None => self.draw_edge([from.vertex, to.vertex], from.caps, 0)?,
                Some(point) => {
                    let vertex = self.draft.add_point(point);
                    self.draw_edge([from.vertex, vertex], from.caps, 0)?;
                    self.draw_edge([to.vertex, vertex], to.caps, 0)?;
                    open.push(Junction { vertex, caps: [from.caps[0], to.caps[1]], onward: Vec3::zeros() });
                    self.corners += 1;
                }
            }
        }
        Some(())
    }

    /// Adds an edge to the borders of two caps, in as many pieces as it takes to stay on both.
    fn draw_edge(&mut self, [from, to]: [u32; 2], caps: [usize; 2], depth: usize) -> Option<()> {
        let (middle, rails) =
            (0.5 * (self.point(from) + self.point(to)), caps.map(|cap| Rail::on(self.caps[cap].surface)));
        let slack = |cap: usize| 1.2 * self.caps[cap].sag + 2.0 * self.draft.brep.tolerance;
        let is_on_both = |point: Vec3| (0..2).all(|k| rails[k].miss(point) <= slack(caps[k]));
        if is_on_both(middle) {
            self.caps[caps[0]].border.extend((from != to).then_some([from, to]));
            self.caps[caps[1]].border.extend((from != to).then_some([to, from]));
            return Some(());
        }
        let point = Some(Rail::meeting(&rails, middle, Vec3::zeros())).filter(|&own| depth < 7 && is_on_both(own))?;
        let vertex = self.draft.add_point(point);
        self.draw_edge([from, vertex], caps, depth + 1)?;
        self.draw_edge([vertex, to], caps, depth + 1)
    }

    /// Triangulates a cap. Only one that meets another `may_trim`.
    pub(super) fn fill(&mut self, index: usize, may_trim: bool) -> Option<()> {
        let Cap { surface, border, sag, .. } = self.caps[index].clone();
        let grown = self.draft.triangulated(&surface, &border, &[], sag);
        let is_trim = grown.is_none();
        let triangles = grown.or_else(|| {
            let backwards = Vec::from_iter(border.iter().map(|&[a, b]| [b, a]));
            Some(
                may_trim
                    .then(|| self.draft.triangulated(&surface, &backwards, &[], sag))??
                    .into_iter()
                    .map(reversed)
                    .collect(),
            )
        })?;
        let area = triangles.iter().map(|&own| area_vector(self.draft.corners(own)).norm()).sum();
        let cap = &mut self.caps[index];
        (cap.triangles, cap.is_trim, cap.area) = (triangles, is_trim, area);
        Some(())
    }

    /// Triangles that carry the face round an opening on across it.
    pub(super) fn seal(&mut self, opening: &Opening) -> Option<(Surface, Vec<Triangle>)> {
        let (brep, face) = (self.draft.brep, opening.within?);
        let surface = brep.surface_near(face, &opening.ring.iter().copied().collect())?;
        let border = Vec::from_iter(sides(&opening.ring).map(|[a, b]| [b, a]));
        Some((surface, self.draft.triangulated(&surface, &border, &[], brep[face].sag)?))
    }
}
