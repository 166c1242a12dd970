//! How one feature departs from its type (Langerak, §4.3.5, step 2).

use serde::{Deserialize, Serialize};

use crate::feature::Form;
use crate::geometry::{Net, Vec3};

/// Additions to the mappings of `length`, `width` and `height` on a refined net: each control point
/// moves by a further fraction of each.
///
/// Knots are inserted after the type's own mappings have acted, as they must be once a parameter
/// changes weights or rotates.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Morphology {
    nets: Vec<NetMorphology>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct NetMorphology {
    /// Into how many pieces each span is cut (rows, columns).
    pieces: [usize; 2],
    offsets: Vec<Vec3>,
}

const MOST_PIECES: usize = 32;

impl Morphology {
    /// What turns the type's `unit` form into `adapted`, a refinement of it with moved control points.
    pub fn between(unit: &Form, adapted: &Form) -> Self {
        let size = adapted.measure();
        let of_net = |(coarse, fine): (&Net, &Net)| {
            let pieces = [(&fine.rows, &coarse.rows), (&fine.columns, &coarse.columns)]
                .map(|(f, c)| f.span_count() / c.span_count());
            let refined = coarse.refined(pieces);
            let offsets = (0..fine.points.len()).map(|k| fine.position(k).component_div(&size) - refined.position(k));
            NetMorphology { pieces, offsets: offsets.collect() }
        };
        Self { nets: unit.nets.iter().zip(&adapted.nets).map(of_net).collect() }
    }

    /// The adapted form, again with a length, width and height of one.
    pub fn apply(&self, unit: &Form) -> Form {
        let adapt = |(net, morphology): (&Net, &NetMorphology)| {
            let mut net = net.refined(morphology.pieces);
            net.points
                .iter_mut()
                .zip(&morphology.offsets)
                .for_each(|(point, offset)| *point += offset.push(0.0) * point.w);
            net
        };
        let form = unit.with_nets(unit.nets.iter().zip(&self.nets).map(adapt).collect());
        let size = form.measure();
        form.scaled(size.map(|extent| 1.0 / extent))
    }

    /// Whether it can be applied to these nets.
    pub fn is_valid_for(&self, nets: &[Net]) -> bool {
        let is_valid_for = |(morphology, net): (&NetMorphology, &Net)| {
            morphology.pieces.iter().all(|pieces| (1..=MOST_PIECES).contains(pieces))
                && net.refined(morphology.pieces).points.len() == morphology.offsets.len()
        };
        self.nets.len() == nets.len() && self.nets.iter().zip(nets).all(is_valid_for)
    }
}
