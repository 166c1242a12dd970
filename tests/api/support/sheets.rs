//! Sheets with an opening, made without the library's own cutter. The benchmark of Song's experiment uses them too.

use nalgebra::Vector2;
use relievo::Mesh;

pub type Place = Vector2<f64>;

/// The distance outside a slot along x, or a circle if `length` equals `width`.
pub fn outside_slot(place: Place, length: f64, width: f64) -> f64 {
    (place.x.abs() - 0.5 * (length - width)).max(0.0).hypot(place.y) - 0.5 * width
}

/// A rib along x with round ends and a raised cosine across it, one high.
pub fn rib(place: Place, length: f64, width: f64) -> f64 {
    0.5 - 0.5 * (std::f64::consts::PI * (2.0 * outside_slot(place, length, width) / width).min(0.0)).cos()
}

/// `side` × `side` vertices over [-half, half]² at these heights, without what lies where `outside` is negative.
pub fn punched(side: u32, half: f64, outside: impl Fn(Place) -> f64, height: impl Fn(Place) -> f64) -> Mesh {
    let step = 2.0 * half / f64::from(side - 1);
    let slope =
        |place: Place| Place::from_fn(|axis, _| (outside(place + Place::ith(axis, 1e-6)) - outside(place)) / 1e-6);
    let node = |k: u32| {
        let place = Place::new(f64::from(k % side), f64::from(k / side)).map(|count| count * step - half);
        let onto_edge = |place: Place, _| place - slope(place) * outside(place) / slope(place).norm_squared();
        if outside(place).abs() < 0.5 * step { (0..4).fold(place, onto_edge) } else { place }
    };
    let places: Vec<Place> = (0..side * side).map(node).collect();
    let is_kept = |triangle: &[u32; 3]| {
        let offsets = triangle.map(|corner| outside(places[corner as usize]));
        offsets.iter().all(|offset| *offset > -1e-6) && offsets.iter().any(|offset| *offset > 1e-6)
    };
    let squares = (0..side * (side - 1)).filter(|a| a % side + 1 < side);
    let halves = |a: u32| {
        let [b, c, d] = [a + 1, a + side + 1, a + side];
        let cuts = [[[a, b, c], [a, c, d]], [[b, d, a], [b, c, d]]];
        cuts.into_iter().max_by_key(|cut| cut.iter().filter(|triangle| is_kept(triangle)).count()).unwrap_or_default()
    };
    let mut triangles: Vec<[u32; 3]> = squares.flat_map(halves).filter(is_kept).collect();
    let mut used: Vec<u32> = triangles.concat();
    used.sort_unstable();
    used.dedup();
    triangles.iter_mut().flatten().for_each(|corner| *corner = used.partition_point(|other| other < corner) as u32);
    let positions: Vec<[f64; 3]> = used.iter().map(|&k| places[k as usize]).map(|p| [p.x, p.y, height(p)]).collect();
    Mesh::from_triangles(&positions, &triangles).expect("its indices are its own")
}
