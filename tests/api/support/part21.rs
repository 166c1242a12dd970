//! A reader of STEP that shares no code with the writer, and checks what a strict CAD kernel would.

use std::collections::{BTreeMap, HashMap};
use std::f64::consts::TAU;
use std::path::Path;

use super::meshes::Point;

#[derive(Clone, Debug)]
pub enum Value {
    Reference(u32),
    Word(String),
    List(Vec<Value>),
}

pub struct StepFile {
    pub text: String,
    entities: BTreeMap<u32, (String, Vec<Value>)>,
}

impl Value {
    fn word(&self) -> &str {
        if let Self::Word(word) = self { word } else { panic!("{self:?} is no word") }
    }

    pub fn number(&self) -> f64 {
        self.word().parse().unwrap()
    }

    fn sign(&self) -> f64 {
        if self.word() == ".T." { 1.0 } else { -1.0 }
    }

    fn list(&self) -> &[Self] {
        if let Self::List(all) = self { all } else { panic!("{self:?} is no list") }
    }

    fn id(&self) -> u32 {
        if let Self::Reference(id) = self { *id } else { panic!("{self:?} is no reference") }
    }
}

/// The values up to the bracket that closes a list.
fn values(rest: &mut &str) -> Vec<Value> {
    let mut all = Vec::new();
    loop {
        *rest = rest.trim_start_matches([',', '\n']);
        let end = match rest.chars().next().unwrap() {
            ')' | '(' => 1,
            '\'' => rest[1..].find('\'').unwrap() + 2,
            _ => rest.find([',', '(', ')']).unwrap(),
        };
        let token;
        (token, *rest) = rest.split_at(end);
        all.push(match token {
            ")" => return all,
            "(" => Value::List(values(rest)),
            _ => token.strip_prefix('#').map_or(Value::Word(token.into()), |id| Value::Reference(id.parse().unwrap())),
        });
    }
}

/// The point of a B-spline at `t`, by de Boor's method.
fn de_boor(points: &[Point], counts: &Value, knots: &Value, t: f64) -> Point {
    let all = counts.list().iter().zip(knots.list());
    let knots = Vec::from_iter(all.flat_map(|(count, knot)| vec![knot.number(); count.number() as usize]));
    assert_eq!(knots.len(), points.len() + 4);
    let t = t * knots[knots.len() - 1];
    let span = (knots.partition_point(|knot| *knot <= t) - 1).clamp(3, points.len() - 1);
    let mut row = points[span - 3..=span].to_vec();
    for (level, k) in (1..4).flat_map(|level| (level..4).rev().map(move |k| (level, k))) {
        let (from, to) = (knots[span - 3 + k], knots[span + 1 + k - level]);
        row[k] = row[k - 1].lerp(&row[k], (t - from) / (to - from));
    }
    row[3]
}

impl StepFile {
    pub fn read(path: &Path) -> Self {
        let (text, mut entities) = (std::fs::read_to_string(path).unwrap(), BTreeMap::new());
        assert!(text.is_ascii() && text.starts_with("ISO-10303-21;") && text.ends_with("END-ISO-10303-21;\n"));
        for statement in text.split(";\n").filter_map(|own| own.strip_prefix('#')) {
            let (id, entity) = statement.split_once('=').unwrap();
            let (kind, mut rest) = entity.split_once('(').unwrap();
            entities.insert(id.parse().unwrap(), (kind.into(), values(&mut rest)));
        }
        Self { text, entities }
    }

    /// The attributes of every entity of a kind.
    pub fn all<'a>(&'a self, kind: &'a str) -> impl Iterator<Item = &'a [Value]> {
        self.entities.values().filter(move |(own, _)| own == kind).map(|(_, values)| &values[..])
    }

    fn get(&self, reference: &Value) -> (&str, &[Value]) {
        let (kind, values) = &self.entities[&reference.id()];
        (kind, values)
    }

    fn point(&self, reference: &Value) -> Point {
        match self.get(reference) {
            ("VERTEX_POINT" | "VECTOR", own) => self.point(&own[1]),
            (_, own) => Point::from_iterator(own[1].list().iter().map(Value::number)),
        }
    }

    /// Its origin, its z-axis and its x-axis.
    pub fn placement(&self, reference: &Value) -> [Point; 3] {
        [1, 2, 3].map(|k| self.point(&self.get(reference).1[k]))
    }

    fn on_spline(&self, curve: &[Value], t: f64) -> Point {
        de_boor(&Vec::from_iter(curve[2].list().iter().map(|own| self.point(own))), &curve[6], &curve[7], t)
    }

    /// Points along an edge, from its first vertex to its second.
    fn along(&self, edge: &[Value]) -> Vec<Point> {
        let (from, to) = (self.point(&edge[1]), self.point(&edge[2]));
        let at = |t: f64| match self.get(&edge[3]) {
            ("LINE", _) => from.lerp(&to, t),
            ("CIRCLE", own) => {
                let [centre, z, x] = self.placement(&own[1]);
                let angle = |point: Point| (point - centre).dot(&z.cross(&x)).atan2((point - centre).dot(&x));
                let span = if from == to { TAU } else { (angle(to) - angle(from)).rem_euclid(TAU) };
                let (sin, cos) = (angle(from) + t * span).sin_cos();
                centre + (x * cos + z.cross(&x) * sin) * own[2].number()
            }
            (_, own) => self.on_spline(own, t),
        };
        (0..=64).map(|k| at(f64::from(k) / 64.0)).collect()
    }

    /// How far a point lies from a surface, and the surface's own normal there.
    fn gauge(&self, surface: &Value, point: Point) -> (f64, Point) {
        let (kind, own) = self.get(surface);
        if kind == "B_SPLINE_SURFACE_WITH_KNOTS" {
            let rows = Vec::from_iter(
                own[3].list().iter().map(|row| Vec::from_iter(row.list().iter().map(|one| self.point(one)))),
            );
            let at = |u: f64, v: f64| {
                de_boor(
                    &Vec::from_iter(rows.iter().map(|row| de_boor(row, &own[9], &own[11], v))),
                    &own[8],
                    &own[10],
                    u,
                )
            };
            return nearest(at, point);
        } else if kind == "SURFACE_OF_LINEAR_EXTRUSION" {
            let (curve, way) = (self.get(&own[1]).1, self.point(&own[2]));
            return nearest(|u, v| self.on_spline(curve, u) + way * (1000.0 * (v - 0.5)), point);
        }
        let [origin, z, _] = self.placement(&own[1]);
        let (arm, size) = (point - origin, |k: usize| own[k].number());
        let (height, outwards) = (arm.dot(&z), (arm - z * arm.dot(&z)).try_normalize(1e-9).unwrap_or_default());
        let from = |centre: Point, radius: f64| (((arm - centre).norm() - radius).abs(), (arm - centre).normalize());
        match kind {
            "PLANE" => (height.abs(), z),
            "CYLINDRICAL_SURFACE" => from(z * height, size(2)),
            "SPHERICAL_SURFACE" => from(Point::zeros(), size(2)),
            "CONICAL_SURFACE" => {
                let normal = outwards * size(3).cos() - z * size(3).sin();
                ((arm - outwards * size(2)).dot(&normal).abs(), normal)
            }
            _ => from(outwards * size(2), size(3)),
        }
    }

    /// The least distance from a point to the surfaces of the faces, trimmed or not.
    pub fn distance_to_surfaces(&self, point: Point) -> f64 {
        self.all("ADVANCED_FACE").map(|face| self.gauge(&face[2], point).0).fold(f64::MAX, f64::min)
    }

    /// In every closed shell, each edge is used once each way. Loops are closed, edges lie within `gap` of their
    /// surfaces, and every face's normal agrees with what `outwards` says at its edges, given that normal as a hint.
    #[track_caller]
    pub fn assert_sound(&self, gap: f64, outwards: impl Fn(Point, Point) -> bool) {
        let cavities = Vec::from_iter(self.all("ORIENTED_CLOSED_SHELL").map(|own| own[2].id()));
        for (id, (kind, shell)) in
            self.entities.iter().filter(|(_, own)| matches!(&*own.0, "CLOSED_SHELL" | "OPEN_SHELL"))
        {
            let (turned, mut uses) = (if cavities.contains(id) { -1.0 } else { 1.0 }, HashMap::<u32, Vec<f64>>::new());
            for face in shell[1].list().iter().map(|own| self.get(own).1) {
                let mut area = Point::zeros();
                for bound in face[1].list().iter().map(|own| self.get(own).1) {
                    let coedges = Vec::from_iter(self.get(&bound[1]).1[1].list().iter().map(|own| self.get(own).1));
                    let end = |own: &[Value], is_last: bool| {
                        self.get(&own[3]).1[1 + usize::from(is_last == (own[4].sign() > 0.0))].id()
                    };
                    for (own, next) in coedges.iter().zip(coedges.iter().cycle().skip(1)) {
                        assert_eq!(end(own, true), end(next, false), "a loop is broken");
                        let (sense, points) = (own[4].sign() * bound[2].sign(), self.along(self.get(&own[3]).1));
                        uses.entry(own[3].id()).or_default().push(sense);
                        area += points.windows(2).map(|side| side[0].cross(&side[1]) * sense).sum::<Point>();
                        let (distance, normal) = self.gauge(&face[2], points[32]);
                        assert!(distance <= gap, "an edge lies {distance} off its face, at {}", points[32]);
                        // A step to the left of the edge, seen from outside, leads into the face.
                        let normal = normal * face[3].sign();
                        let within = points[32] + normal.cross(&(points[33] - points[31])).normalize() * sense * 0.02;
                        assert!(
                            outwards(within, normal * turned),
                            "a face is turned over, or lies beside its loop, at {within}"
                        );
                    }
                }
                if let ("PLANE", plane) = self.get(&face[2]) {
                    assert!(
                        area.dot(&self.placement(&plane[1])[1]) * face[3].sign() > 0.0,
                        "a loop runs the wrong way"
                    );
                }
            }
            let is_paired = |senses: &Vec<f64>| {
                senses.len() == 2 && senses[0] == -senses[1] || kind == "OPEN_SHELL" && senses.len() == 1
            };
            assert!(uses.values().all(is_paired), "an edge is not used once each way");
        }
    }
}

/// The distance from a surface over the unit square, and its normal there.
fn nearest(at: impl Fn(f64, f64) -> Point, point: Point) -> (f64, Point) {
    let starts = (0..=8).map(|k| (f64::from(k) / 8.0, 0.5));
    let (mut u, mut v) = starts.min_by_key(|&(u, v)| (at(u, v) - point).norm().to_bits()).unwrap();
    let mut normal = Point::zeros();
    for _ in 0..12 {
        let (miss, du, dv) =
            (point - at(u, v), (at(u + 1e-6, v) - at(u, v)) / 1e-6, (at(u, v + 1e-6) - at(u, v)) / 1e-6);
        normal = du.cross(&dv);
        u = (u + miss.cross(&dv).dot(&normal) / normal.norm_squared()).clamp(0.0, 1.0);
        v = (v + du.cross(&miss).dot(&normal) / normal.norm_squared()).clamp(0.0, 1.0);
    }
    ((point - at(u, v)).norm(), normal.normalize())
}
