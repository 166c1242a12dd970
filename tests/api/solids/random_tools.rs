//! Tools that are flush, tangent and turned, on blocks in single precision. The results are checked as an STL holds them.

use std::collections::HashMap;

use nalgebra::Rotation3;

use super::*;

const MODELS: u32 = 700;
const TOOLS: u32 = 3;

/// Whether an edge of one triangle passes through another, well within both.
fn crosses_itself(all: &[[Point; 3]]) -> bool {
    let pierces = |from: Point, to: Point, [a, b, c]: [Point; 3]| {
        let normal = (b - a).cross(&(c - a)).normalize();
        let (near, far) = ((from - a).dot(&normal), (to - a).dot(&normal));
        let point = from.lerp(&to, near / (near - far));
        let is_within = |(p, q): (Point, Point)| (q - p).normalize().cross(&(point - p)).dot(&normal) > 1e-4;
        near > 1e-4 && far < -1e-4 && [(a, b), (b, c), (c, a)].into_iter().all(is_within)
    };
    let boxes = Vec::from_iter(all.iter().map(|[a, b, c]| (a.inf(b).inf(c), a.sup(b).sup(c))));
    (0..all.len()).any(|i| {
        let mut near = (0..all.len()).filter(|&j| boxes[i].0 <= boxes[j].1 && boxes[j].0 <= boxes[i].1);
        near.any(|j| (0..3).any(|k| pierces(all[i][k], all[i][(k + 1) % 3], all[j])))
    })
}

fn is_closed(all: &[[Point; 3]]) -> bool {
    let mut surplus = HashMap::new();
    for (from, to) in all.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]) {
        let [from, to] = [from, to].map(|end| <[u64; 3]>::from(end.map(|own| (own + 0.0).to_bits())));
        *surplus.entry((from.min(to), from.max(to))).or_insert(0) += from.cmp(&to) as i32;
    }
    surplus.values().all(|count| *count == 0)
}

#[test]
fn no_result_is_open_or_crosses_itself_without_a_flaw_and_few_have_one() {
    let (mut flagged, types) = (Vec::new(), ["boss", "block", "pocket", "screw hole", "nut trap"].map(kind));
    for seed in 0..MODELS {
        let mut count = 0.0;
        let mut random = |choices: u32| {
            count += 1.0;
            (jitter(f64::from(seed), count).abs() * f64::from(choices)).floor()
        };
        let turn = Rotation3::from_euler_angles(random(7), random(7), random(7)).powf(random(3).min(1.0));
        let single = |point: Point| point.map(|own| f64::from(own as f32));
        let corners = Vec::from_iter(points(&cuboid(10.0)).iter().map(|point| single(turn * point).into()));
        let bare = Model::new(Mesh::from_triangles(&corners, &cuboid(10.0).triangles()).unwrap());
        let mut model = bare.clone();
        for _ in 0..TOOLS {
            // All on a lattice, so that faces are flush and circles touch.
            let (feature_type, side) = (&types[random(5) as usize], 10.0 + 10.0 * random(2));
            let at = Point::new(5.0 * random(7) - 15.0, 5.0 * random(7) - 15.0, 0.0);
            let mut stamp = relievo::Stamp::new(feature_type, side);
            let height = (5.0 + 5.0 * random(2)).copysign(stamp.size()[2]);
            let ahead = turn.inverse()
                * if turn[(2, 2)].abs() < 0.95 { Point::z().cross(&(turn * Point::z())) } else { Point::x() };
            let rotation = [0.0, 0.0, 45.0, 31.0][random(4) as usize] - ahead.y.atan2(ahead.x).to_degrees();
            [("height", height), ("rotation", rotation), ("tolerance", 0.1)]
                .iter()
                .for_each(|(name, value)| stamp.set(name, *value).unwrap());
            model.apply(&placing(&bare, stamp, (turn * at).into(), None)).unwrap();
        }
        let all = Vec::from_iter(faces(&mesh_of(&model)).into_iter().map(|own| own.map(single)));
        assert!(is_closed(&all), "seed {seed}");
        match flaws(&model).into_iter().find(|flaw| flaw.kind != relievo::FlawKind::Vanishes) {
            Some(flaw) => flagged.push((seed, flaw.kind)),
            None => assert!(!crosses_itself(&all), "seed {seed}"),
        }
    }
    println!("{} flagged: {flagged:?}", flagged.len());
    assert!(flagged.len() as u32 * 50 <= MODELS);
}
