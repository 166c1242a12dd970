//! The lower half of a printed enclosure, in millimetres.

use std::f64::consts::TAU;

use crate::geometry::boolean::boolean;
use crate::geometry::{Frame, Mesh, Operation, Solid, Units, Vec2, Vec3};

const WALL: f64 = 2.4;

/// The strokes of the word on its floor, each as its lower left corner and its size.
const WORD: [[f64; 4]; 7] = [
    [-9.0, -3.5, 1.2, 7.0],
    [-9.0, 2.3, 4.6, 1.2],
    [-9.0, -0.4, 3.6, 1.2],
    [-2.6, -3.5, 1.2, 7.0],
    [2.6, -3.5, 1.2, 7.0],
    [0.4, 2.3, 5.6, 1.2],
    [4.9, -3.5, 1.2, 1.2],
];

fn polygon(sides: u32, diameter: f64) -> Vec<Vec2> {
    let angles = (0..sides).map(|k| TAU * f64::from(k) / f64::from(sides));
    angles.map(|angle| Vec2::new(angle.cos(), angle.sin()) * (0.5 * diameter)).collect()
}

fn circle(diameter: f64) -> Vec<Vec2> {
    polygon(32, diameter)
}

fn rectangle(length: f64, width: f64, radius: f64) -> Vec<Vec2> {
    let corner = |(quarter, (x, y)): (u32, (f64, f64))| {
        let centre = Vec2::new(x * (0.5 * length - radius), y * (0.5 * width - radius));
        let angles = (0..=8).map(move |k| TAU * f64::from(8 * quarter + k) / 32.0);
        angles.map(move |angle| centre + Vec2::new(angle.cos(), angle.sin()) * radius)
    };
    let mut points = Vec::from_iter((0..).zip([(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)]).flat_map(corner));
    points.push(points[0]);
    points.dedup_by(|a, b| (*a - *b).norm() < 1e-9);
    points.pop();
    points
}

/// The solid through outlines that lie at these heights in a frame.
fn lofted(frame: Frame, levels: &[(f64, Vec<Vec2>)]) -> Solid {
    let ring =
        |(height, outline): &(f64, Vec<Vec2>)| vec![outline.iter().map(|own| frame.world(own.push(*height))).collect()];
    Solid::lofted(&Vec::from_iter(levels.iter().map(ring)), false)
}

fn prism(frame: Frame, outline: Vec<Vec2>, from: f64, to: f64) -> Solid {
    lofted(frame, &[(from, outline.clone()), (to, outline)])
}

impl Mesh {
    /// The lower half of a printed enclosure, as CAD would export it. It has standoffs, screw holes, a nut trap, a port,
    /// vents and a word, to try recognition from faces on.
    pub fn sample_enclosure() -> Self {
        use Operation::{Add, Subtract};
        let floor = |x: f64, y: f64| Frame::new(Vec3::new(x, y, 0.0), Vec3::z(), Vec3::x());
        let front = |x: f64, z: f64| Frame::new(Vec3::new(x, -28.0, z), -Vec3::y(), Vec3::x());
        let inside = rectangle(84.0 - 2.0 * WALL, 56.0 - 2.0 * WALL, 6.0 - WALL);
        let mut tools = vec![
            (Subtract, prism(floor(0.0, 0.0), inside, WALL, 20.0)),
            (Subtract, prism(front(-14.0, 9.0), rectangle(10.0, 4.4, 1.2), -4.0, 1.0)),
            (Add, prism(floor(0.0, 15.0), circle(11.0), 1.0, WALL + 3.0)),
            (Subtract, prism(floor(0.0, 15.0), polygon(6, 5.6 / (TAU / 12.0).cos()), WALL + 0.6, 9.0)),
            (Subtract, prism(floor(0.0, 15.0), circle(3.4), -1.0, 9.0)),
        ];
        for (x, y) in [(-31.0, -17.0), (31.0, -17.0), (-31.0, 17.0), (31.0, 17.0)] {
            let bore = [(WALL + 1.0, circle(4.2)), (WALL + 6.7, circle(4.2)), (WALL + 7.3, circle(5.4))];
            tools.extend([
                (Add, prism(floor(x, y), circle(8.0), 1.0, WALL + 7.0)),
                (Subtract, lofted(floor(x, y), &bore)),
            ]);
        }
        tools.extend([6.0, 12.0, 18.0].map(|x| (Subtract, prism(front(x, 9.0), circle(3.2), -4.0, 1.0))));
        tools.extend(
            [-12.0, -6.0, 0.0, 6.0, 12.0]
                .map(|x| (Subtract, prism(floor(x, -13.0).turned(90.0), rectangle(12.0, 2.4, 1.2), -1.0, 4.0))),
        );
        let stroke = |[x, y, length, width]: [f64; 4]| {
            let corners = [(x, y), (x + length, y), (x + length, y + width), (x, y + width)];
            (Subtract, prism(floor(0.0, 1.0), corners.map(|(x, y)| Vec2::new(x, y)).into(), WALL - 0.5, 4.0))
        };
        tools.extend(WORD.map(stroke));

        let blank = prism(floor(0.0, 0.0), rectangle(84.0, 56.0, 6.0), 0.0, 18.0);
        let combined = |stock: Solid, (operation, tool): &(Operation, Solid)| {
            boolean(&stock, tool, *operation).map_or(stock, |own| own.0)
        };
        let Solid { points, triangles } = tools.iter().fold(blank, combined);
        let mut mesh = Self::from_parts(points, triangles);
        mesh.attributes.units = Some(Units::Millimetres);
        mesh
    }
}
