//! Closing the gaps that a scanner left in a feature, so that they do not travel with it.

use crate::geometry::{Aabb2, Triangle, Vec2, Vec3, corners, fill_evenly, inverse_distance_weighting, signed_area};

/// A gap is spanned with at most about this many triangles each way.
const FINEST: f64 = 40.0;

/// A sheet that is being put together.
pub struct Spanning<'a> {
    pub feet: &'a mut Vec<Vec2>,
    pub offsets: &'a mut Vec<Vec3>,
    pub triangles: &'a mut Vec<Triangle>,
}

impl Spanning<'_> {
    /// Fills those `borders` that lie within the sheet and are higher than `least` somewhere. The filling has the `ideal`
    /// height at each place, corrected to meet the border.
    pub fn close<F: Fn(Vec2) -> f64>(self, borders: &[Vec<u32>], least: f64, ideal: impl FnOnce() -> F) {
        let polygon = |border: &[u32]| border.iter().map(|&vertex| self.feet[vertex as usize]).collect::<Vec<Vec2>>();
        let sense = borders.iter().map(|border| signed_area(&polygon(border))).sum::<f64>().signum();
        let is_gap = |border: &&Vec<u32>| {
            signed_area(&polygon(border)) * sense < 0.0
                && border.iter().any(|&vertex| self.offsets[vertex as usize].z.abs() > least)
        };
        let gaps: Vec<&Vec<u32>> = borders.iter().filter(is_gap).collect();
        let Some(ideal) = (!gaps.is_empty()).then(ideal) else { return };
        for gap in gaps {
            let mut ring = gap.clone();
            if sense > 0.0 {
                ring.reverse();
            }
            let mut places: Vec<Vec2> = ring.iter().map(|&vertex| self.feet[vertex as usize]).collect();
            let misfit = |(&vertex, &place): (&u32, &Vec2)| {
                let offset = self.offsets[vertex as usize];
                offset - Vec3::z() * ideal(place + offset.xy())
            };
            let misfits: Vec<Vec3> = ring.iter().zip(&places).map(misfit).collect();
            let rims = [0, 1, 2]
                .map(|axis| places.iter().zip(&misfits).map(|(at, own)| at.push(own[axis])).collect::<Vec<_>>());
            let side =
                places.windows(2).map(|ends| (ends[1] - ends[0]).norm()).sum::<f64>() / (places.len() - 1) as f64;
            let spacing = side.max(Aabb2::of(places.iter().copied()).size().max() / FINEST);
            let filling = fill_evenly(&mut places, spacing);
            for &place in &places[ring.len()..] {
                let misfit = Vec3::from(rims.each_ref().map(|rim| inverse_distance_weighting(rim, place)));
                ring.push(self.feet.len() as u32);
                self.feet.push(place);
                self.offsets.push(misfit + Vec3::z() * ideal(place + misfit.xy()));
            }
            let wound = |[a, b, c]: Triangle| corners(&ring, if sense > 0.0 { [a, b, c] } else { [a, c, b] });
            self.triangles.extend(filling.into_iter().map(wound));
        }
    }
}
