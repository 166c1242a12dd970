//! A fillet or a chamfer along a whole chain of edges.

use super::Reader;
use crate::geometry::{EdgeBlend, Link};

/// A chamfer is narrower than this fraction of the larger of its faces. Anything wider is a slope of its own.
const WIDEST_CHAMFER: f64 = 0.6;

impl Reader<'_> {
    pub fn are_alike(&self, one: EdgeBlend, other: EdgeBlend) -> bool {
        (one.is_round, one.is_convex) == (other.is_round, other.is_convex)
            && (one.size - other.size).abs() < 0.01 * one.size + 2.0 * self.brep.tolerance
    }

    /// The faces of the blend that `face` is part of, ascending.
    pub fn chain(&self, face: u32) -> Option<Vec<u32>> {
        let beside = || {
            self.links(face).iter().map(|link| link.face).find(|&own| self.blend(own).is_some_and(|own| own.is_round))
        };
        let seed = if self.is_corner(face) { beside()? } else { face };
        let first = self.blend(seed)?;
        let widest = first.supports.map(|own| self.brep[own].area).into_iter().fold(0.0, f64::max);
        (first.is_round || self.brep[seed].area < WIDEST_CHAMFER * widest).then_some(())?;
        let goes_on = |from: u32, link: &Link| {
            let is_end = self.blend(from).is_none_or(|own| !own.supports.contains(&link.face));
            is_end
                && match self.blend(link.face) {
                    Some(own) => self.are_alike(first, own) && !own.supports.contains(&from),
                    None => self.is_corner(link.face),
                }
        };
        let mut chain = self.flood(&[seed], goes_on);
        chain.sort_unstable();
        Some(chain)
    }

    /// Whether it is the patch in which three blends or more meet.
    fn is_corner(&self, face: u32) -> bool {
        let ends_here = |link: &Link| self.blend(link.face).is_some_and(|own| !own.supports.contains(&face));
        self.links(face).len() >= 3 && self.blend(face).is_none() && self.links(face).iter().all(ends_here)
    }
}
