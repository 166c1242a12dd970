//! Two edges that leave a vertex side by side, as where a fillet runs out, cross at the least error. They are parted.

use super::curves::Path;
use super::{Coedge, Edge};
use crate::geometry::{Frame, Vec3};

/// Edges whose tangents are nearer than this, in radians, make a cusp.
const CUSP: f64 = 0.05;

/// Flattens the tighter arc of each cusp until the two open, which moves it by about `precision`.
pub fn open(edges: &mut [Edge], vertices: &[Vec3], ring: &[Coedge], precision: f64) {
    for (before, after) in ring.iter().zip(ring.iter().cycle().skip(1)).filter(|_| ring.len() > 1) {
        let ends = [(before.edge, before.is_forward), (after.edge, !after.is_forward)];
        let [one, other] = ends.map(|(edge, is_last)| (edge, leaving(&edges[edge as usize], vertices, is_last)));
        let ((edge, (tangent, curvature)), (_, (theirs, _))) =
            if one.1.1.norm() > other.1.1.norm() { (one, other) } else { (other, one) };
        let edge = &mut edges[edge as usize];
        let Path::Circle { frame, radius, angle } = edge.path else { continue };
        let lack = precision / (radius * angle) - (tangent - theirs).dot(&curvature) * radius;
        let [from, to] = edge.ends.map(|end| vertices[end as usize]);
        if (tangent - theirs).norm() < CUSP
            && lack > 0.0
            && 0.25 * lack * radius * angle < 4.0 * precision
            && 4.0 * lack < angle
            && from != to
        {
            let angle = angle - 2.0 * lack;
            let centre = 0.5 * (from + to) + frame.z.cross(&(to - from)) * (0.5 / (0.5 * angle).tan());
            edge.path = Path::Circle {
                frame: Frame::new(centre, frame.z, from - centre),
                radius: (from - centre).norm(),
                angle,
            };
            edge.gap += 0.25 * lack * radius * angle;
        }
    }
}

/// The unit tangent with which an edge leaves one of its ends, and a circle's curvature there.
fn leaving(edge: &Edge, vertices: &[Vec3], is_last: bool) -> (Vec3, Vec3) {
    let ([from, to], sense) = (edge.ends.map(|end| vertices[end as usize]), if is_last { -1.0 } else { 1.0 });
    let (tangent, curvature) = match &edge.path {
        Path::Line => (to - from, Vec3::zeros()),
        Path::Circle { frame, radius, .. } => {
            let arm = if is_last { to } else { from } - frame.origin;
            (frame.z.cross(&arm), -arm / (radius * radius))
        }
        Path::Spline(spline) => {
            let spans = spline.spans();
            (if is_last { spans[spans.len() - 1].at(1.0) } else { spans[0].at(0.0) }.1, Vec3::zeros())
        }
    };
    (tangent.normalize() * sense, curvature)
}
