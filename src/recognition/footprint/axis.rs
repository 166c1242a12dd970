//! The direction in which a deep detail was drilled or moulded, which need not be its base's normal.

use crate::geometry::{AtMost, Frame, SurfaceView, Vec3};

/// The axis is sought within this angle of the base's normal, in radians.
const WIDEST: f64 = 1.0;
/// An axis of its own must suit the walls this much better than the normal does.
const BETTER: f64 = 1.1;
/// A wall leans out by about this sine, and scans blur that by about the next.
const DRAFT: f64 = 0.08;
const BLUR: f64 = 0.25;

/// The direction along which `triangles` are most nearly walls and floor, with no undercut. `up` is the base's normal.
pub fn axis_of(view: SurfaceView<'_>, triangles: &[u32], up: Vec3) -> Vec3 {
    let facets =
        Vec::from_iter(triangles.iter().at_most(600).map(|&own| (view.facing(own), view.area_vector(own).norm())));
    let merit = |axis: Vec3| {
        let each = |&(normal, area): &(Vec3, f64)| {
            let (cosine, sine) = (normal.dot(&axis), normal.cross(&axis).norm());
            let bell = |off: f64| (-(off / BLUR).powi(2)).exp();
            // What lies on the base is no floor, and would only vote for the base's own normal.
            let floor = if cosine > 0.0 && normal.dot(&up) < 0.98 { bell(sine) } else { 0.0 };
            area * (bell(cosine - DRAFT) + floor + cosine.min(0.0))
        };
        facets.iter().map(each).sum::<f64>()
    };
    let best_round = |centre: Vec3, reach: f64| {
        let frame = Frame::facing(Vec3::zeros(), centre);
        // A sunflower's spiral covers the cap evenly.
        let ways = (0..60).map(|k| {
            let (lean, turn) = (reach * (f64::from(k) / 60.0).sqrt(), 2.4 * f64::from(k));
            frame.world_vector(Vec3::new(lean.sin() * turn.cos(), lean.sin() * turn.sin(), lean.cos()))
        });
        ways.map(|way| (merit(way), way)).max_by(|a, b| a.0.total_cmp(&b.0)).map_or(centre, |best| best.1)
    };
    let best = [WIDEST, WIDEST / 5.0, WIDEST / 25.0].into_iter().fold(up, best_round);
    if merit(best) > BETTER * merit(up).max(0.0) && best.dot(&up) > WIDEST.cos() { best } else { up }
}
