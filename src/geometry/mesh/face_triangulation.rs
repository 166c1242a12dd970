//! Cutting polygons, concave ones included, into triangles.

use crate::geometry::{Frame, Triangle, Vec3, area_vector, corners};

/// Appends the triangles of `face`, wound as it is.
#[inline]
pub fn polygon(positions: &[Vec3], face: &[u32], triangles: &mut Vec<Triangle>) {
    match *face {
        [a, b, c] => triangles.push([a, b, c]),
        _ => cut(positions, face, triangles),
    }
}

fn cut(positions: &[Vec3], face: &[u32], triangles: &mut Vec<Triangle>) {
    let facing = |triangle: Triangle| area_vector(corners(positions, triangle));
    let fan = || face[1..].windows(2).map(|pair| [face[0], pair[0], pair[1]]);
    let normal: Vec3 = fan().map(facing).sum();
    if fan().all(|triangle| facing(triangle).dot(&normal) >= 0.0) {
        return triangles.extend(fan());
    }
    let plane = Frame::facing(positions[face[0] as usize], normal);
    let flat = face.iter().map(|&vertex| plane.local(positions[vertex as usize]).xy().into());
    let mut cut: Vec<u32> = Vec::new();
    earcut::Earcut::<f64>::new().earcut(flat, &[], &mut cut);
    triangles.extend(cut.chunks_exact(3).map(|t| {
        let [a, b, c] = corners(face, [t[0], t[1], t[2]]);
        if facing([a, b, c]).dot(&normal) < 0.0 { [a, c, b] } else { [a, b, c] }
    }));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_concave_face_keeps_its_area_and_its_side() {
        let l_shape = [(2, 1), (1, 1), (1, 2), (0, 2), (0, 0), (2, 0)].map(|(x, y)| Vec3::new(x as f64, 5.0, y as f64));
        let mut triangles = Vec::new();
        polygon(&l_shape, &[0, 1, 2, 3, 4, 5], &mut triangles);
        let areas: Vec<f64> = triangles.iter().map(|&t| -area_vector(corners(&l_shape, t)).y).collect();
        assert!(areas.iter().all(|&area| area >= 0.0));
        assert_eq!(areas.iter().sum::<f64>(), 3.0);
    }
}
