//! Cutting polygons, concave ones included, into triangles.

use crate::geometry::{Frame, Triangle, Vec3, area_vector, border_of, corners};

/// Appends the triangles of `face`, wound as it is. However warped it is, they have its edges and no gap.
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
    let ears = cut.as_chunks::<3>().0;
    let upright = ears
        .iter()
        .map(|&[a, b, c]| if facing(corners(face, [a, b, c])).dot(&normal) < 0.0 { [a, c, b] } else { [a, b, c] });
    let count = face.len() as u32;
    match Some(upright.collect()).filter(|own: &Vec<Triangle>| fills(own, count)).or_else(|| completed(ears, count)) {
        Some(own) => triangles.extend(own.into_iter().map(|own| corners(face, own))),
        None => triangles.extend(fan()),
    }
}

/// Whether the border of `triangles` is a polygon of `count` corners.
fn fills(triangles: &[Triangle], count: u32) -> bool {
    border_of(triangles.iter().copied()).into_iter().eq((0..count).map(|corner| [corner, (corner + 1) % count]))
}

/// `ears` with the corners that they pass by, which seen from above lie in line with their neighbours or on one of them.
fn completed(ears: &[Triangle], count: u32) -> Option<Vec<Triangle>> {
    let mut is_used = vec![false; count as usize];
    ears.iter().flatten().for_each(|&corner| is_used[corner as usize] = true);
    let (mut waiting, mut done) = (ears.to_vec(), Vec::new());
    waiting.iter_mut().for_each(|own| own.sort_unstable());
    while let Some([a, b, c]) = waiting.pop() {
        let passes_by = |[from, to, _]: &Triangle| {
            (from + 1) % count != *to
                && (from + 1..).map(|own| own % count).find(|&own| is_used[own as usize]) == Some(*to)
        };
        match [[a, b, c], [b, c, a], [c, a, b]].into_iter().find(passes_by) {
            Some([from, to, apex]) => {
                let next = (from + 1) % count;
                is_used[next as usize] = true;
                waiting.extend([[from, next, apex], [next, to, apex]]);
            }
            None => done.push([a, b, c]),
        }
    }
    fills(&done, count).then_some(done)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded_cases(500))]

        #[test]
        fn any_polygon_is_cut_without_a_gap(lattice in prop::collection::vec([0..3, 0..3, 0..3], 4..12)) {
            let points = Vec::from_iter(lattice.into_iter().map(|own| Vec3::from(own.map(f64::from))));
            let (count, mut triangles) = (points.len() as u32, Vec::new());
            polygon(&points, &Vec::from_iter(0..count), &mut triangles);
            prop_assert_eq!(border_of(triangles.into_iter()), Vec::from_iter((0..count).map(|k| [k, (k + 1) % count])));
        }
    }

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
