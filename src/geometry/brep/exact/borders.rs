//! The half-edges that part one region from the next: where they have corners, and where their vertices belong.

use super::FaceKind;
use super::carriers::{Carrier, meeting};
use super::partition::Region;
use super::sheet::{Sheet, next};
use crate::geometry::Vec3;

/// A border that turns by more than this, in radians, has a corner. A circle of eight sides turns by a little less.
const CORNER: f64 = 0.8;
/// Beside a free-form face no surface says where the border runs between its vertices. So it is broken at a smaller
/// turn, and where one side is so many times as long as the next.
const FREE_CORNER: f64 = 0.45;
const UNEVEN: f64 = 4.0;
/// Patches whose normals agree to this cosine, 30°, meet at no edge of the part.
const SMOOTH: f64 = 0.87;
/// A vertex moves onto its surfaces by at most this fraction of its shortest border, and so passes no other.
const REACH: f64 = 0.4;

pub struct Borders<'a> {
    pub sheet: &'a Sheet,
    regions: &'a [Region],
    pub face_of: Vec<u32>,
    /// For each vertex, the borders that leave it, and those that reach it along an open edge.
    at: Vec<Vec<u32>>,
}

impl<'a> Borders<'a> {
    pub fn new(sheet: &'a Sheet, regions: &'a [Region]) -> Self {
        let mut face_of = vec![0; sheet.triangles.len()];
        (0..).zip(regions).for_each(|(face, own)| own.triangles.iter().for_each(|&one| face_of[one as usize] = face));
        let mut borders = Self { sheet, regions, face_of, at: vec![Vec::new(); sheet.points.len()] };
        for half in sheet.halves() {
            if borders.is_border(half) {
                let ends = &sheet.ends(half)[..1 + usize::from(sheet.twin(half).is_none())];
                ends.iter().for_each(|&end| borders.at[end as usize].push(half));
            }
        }
        borders
    }

    /// Some more than once.
    pub fn all(&self) -> impl Iterator<Item = u32> + '_ {
        self.at.iter().flatten().copied()
    }

    fn is_border(&self, half: u32) -> bool {
        self.sheet.twin(half).is_none_or(|twin| self.face_of[twin as usize / 3] != self.face_of[half as usize / 3])
    }

    /// The next one of its region.
    pub fn after(&self, half: u32) -> u32 {
        let mut own = next(half);
        while let Some(twin) = self.sheet.twin(own).filter(|_| !self.is_border(own)) {
            own = next(twin);
        }
        own
    }

    pub fn sides(&self, half: u32) -> [Option<&'a Region>; 2] {
        [Some(half), self.sheet.twin(half)].map(|own| Some(&self.regions[self.face_of[own? as usize / 3] as usize]))
    }

    /// Whether no surface knows better than the mesh where a border runs.
    pub fn is_straight(&self, half: u32) -> bool {
        let kinds = self.sides(half).map(|own| own.map(Region::kind));
        kinds.contains(&Some(FaceKind::Facet)) || kinds == [Some(FaceKind::Plane), None]
    }

    /// Whether a border only parts two patches of one smooth surface, and so may run anywhere near where it does.
    pub fn is_seam(&self, half: u32) -> bool {
        let [Some(own), Some(other)] = self.sides(half) else { return false };
        let middle = self.sheet.point(self.sheet.ends(half)[0]) + 0.5 * self.sheet.vector(half);
        [own.kind(), other.kind()] == [FaceKind::Spline; 2]
            && own.carrier.gauge(middle).1.dot(&other.carrier.gauge(middle).1) > SMOOTH
    }

    pub fn is_corner(&self, vertex: u32) -> bool {
        let &[one, other] = &self.at[vertex as usize][..] else { return true };
        let away = |half: u32| self.sheet.vector(half) * if self.sheet.ends(half)[0] == vertex { 1.0 } else { -1.0 };
        let (turn, ratio) = (away(one).angle(&-away(other)), away(one).norm() / away(other).norm());
        match self.sides(one).map(|own| own.map(Region::kind)) {
            _ if self.is_seam(one) && self.is_seam(other) => false,
            [Some(FaceKind::Spline), None] => turn > 2.0 * CORNER,
            kinds if kinds.contains(&Some(FaceKind::Spline)) => {
                turn > FREE_CORNER || !(1.0 / UNEVEN..UNEVEN).contains(&ratio)
            }
            _ => turn > CORNER,
        }
    }

    /// Where a border without a corner begins. Both rims of a hole then begin on one side of it.
    pub fn start_of(&self, ring: &[u32]) -> Option<usize> {
        let level = |k: &usize| self.sheet.point(self.sheet.ends(ring[*k])[0]).dot(&Vec3::new(1.0, 1e-2, 1e-4));
        (0..ring.len()).max_by(|a, b| level(a).total_cmp(&level(b)))
    }

    /// Where the exact surfaces at a vertex meet.
    pub fn place_of(&self, vertex: u32, precision: f64) -> Vec3 {
        let halves = &self.at[vertex as usize];
        let mut regions = Vec::from_iter(halves.iter().flat_map(|&half| self.sides(half)).flatten());
        regions.retain(|own| own.kind() != FaceKind::Spline);
        let shortest = halves.iter().map(|&half| self.sheet.vector(half).norm()).fold(f64::MAX, f64::min);
        meeting(&carriers_of(regions), self.sheet.point(vertex), (REACH * shortest).max(precision))
    }
}

/// The surest first.
pub fn carriers_of(mut regions: Vec<&Region>) -> Vec<&Carrier> {
    regions.sort_by_key(|own| (own.kind(), usize::MAX - own.triangles.len(), own.triangles[0]));
    regions.dedup_by_key(|own| own.triangles[0]);
    regions.into_iter().map(|own| &own.carrier).collect()
}
