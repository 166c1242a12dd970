//! Which control points a drag in the type editor takes along.

use nalgebra::Rotation2;

use crate::feature::definition::point_table::PointTable;
use crate::geometry::{Vec2, Vec3};

/// Points closer than this are in one place.
const SAME: f64 = 1e-4;

/// The symmetries that a drag keeps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mirrors {
    pub end_to_end: bool,
    pub side_to_side: bool,
    pub radial: bool,
}

impl PointTable {
    /// A control point's net, and its row and column there.
    pub fn place_of(&self, point: usize) -> (usize, [usize; 2]) {
        let net = (0..self.nets.len()).rfind(|&net| self.first_of(net) <= point).unwrap_or(0);
        let (index, width) = (point - self.first_of(net), self.nets[net].columns.count());
        (net, [index / width, index % width])
    }

    /// What moves when the `selected` points are dragged by `shift` at the one `grabbed`: they, the points drawn in
    /// the same places, and their images in the mirrors. Each comes with its own shift.
    pub fn dragged(&self, selected: &[usize], grabbed: usize, shift: Vec3, mirrors: Mirrors) -> Vec<(usize, Vec3)> {
        let places: Vec<Vec2> =
            self.nets.iter().flat_map(|net| &net.points).map(|point| point.xy() / point.w).collect();
        let angle = |point: usize| places[point].y.atan2(places[point].x);
        let signs = |is_on: bool| [1.0, -1.0].into_iter().take(1 + usize::from(is_on));
        let flips: Vec<Vec2> =
            signs(mirrors.end_to_end).flat_map(|x| signs(mirrors.side_to_side).map(move |y| Vec2::new(x, y))).collect();
        let ring_of = |point: usize| {
            Some(self.place_of(point))
                .filter(|(net, _)| self.nets[*net].columns.is_closed())
                .map(|(net, [row, _])| (net, row))
        };
        let shift_of = |point: usize| {
            let shares_ring = |&other: &usize| match ring_of(point) {
                Some(ring) => ring_of(other) == Some(ring),
                None => (places[other].norm() - places[point].norm()).abs() < SAME,
            };
            if mirrors.radial {
                let is_off_centre = places[point].norm().min(places[grabbed].norm()) > SAME;
                let across = Rotation2::new(angle(point) - angle(grabbed)) * shift.xy() * f64::from(is_off_centre);
                return selected.iter().any(shares_ring).then(|| across.push(shift.z));
            }
            let is_image =
                |flip: &&Vec2, other: usize| (places[other].component_mul(flip) - places[point]).norm() < SAME;
            // With both sides selected, the side that was grabbed leads.
            let leads = |flip: &&Vec2| {
                flips.iter().all(|own| {
                    places[point].component_mul(flip).dot(&(places[grabbed] - places[grabbed].component_mul(own)))
                        > -SAME
                })
            };
            let images: Vec<&Vec2> =
                flips.iter().filter(|flip| selected.iter().any(|&other| is_image(flip, other))).collect();
            let leading: Vec<&Vec2> = images.iter().copied().filter(leads).collect();
            let images = if leading.is_empty() { images } else { leading };
            let across = images.iter().map(|flip| shift.xy().component_mul(flip)).sum::<Vec2>() / images.len() as f64;
            (!images.is_empty()).then(|| across.push(shift.z))
        };
        (0..places.len()).filter_map(|point| Some((point, shift_of(point)?))).collect()
    }
}
