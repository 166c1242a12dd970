//! The geometry and the topology of ISO 10303-42.

use rustc_hash::FxHashMap;

use super::part21::{Data, Id, Logical, Real, Text, list};
use crate::geometry::{
    Basis, Carrier, Coedge, EdgePath, ExactBody, ExactBrep, Frame, Generatrix, Revolved, Spline, Vec3,
};

pub struct Shapes<'a> {
    data: &'a mut Data,
    brep: &'a ExactBrep,
    /// From the model's units to the file's.
    scale: f64,
    directions: FxHashMap<[u64; 3], Id>,
    edges: FxHashMap<u32, Id>,
}

impl<'a> Shapes<'a> {
    /// Writes the vertices and the edges, which the faces share.
    pub fn new(data: &'a mut Data, brep: &'a ExactBrep, scale: f64) -> Self {
        let mut shapes = Self { data, brep, scale, directions: FxHashMap::default(), edges: FxHashMap::default() };
        let mut known = vec![None; brep.vertices.len()];
        for number in brep.used_edges() {
            let edge = &brep.edges[number as usize];
            let [from, to] = edge.ends.map(|end| end as usize);
            let [(start, first), (_, last)] = [from, to].map(|end| {
                *known[end].get_or_insert_with(|| {
                    let point = shapes.point(brep.vertices[end]);
                    (point, shapes.data.add(format_args!("VERTEX_POINT('',{point})")))
                })
            });
            let curve = match &edge.path {
                EdgePath::Line => {
                    let vector = shapes.vector(brep.vertices[to] - brep.vertices[from]);
                    shapes.data.add(format_args!("LINE('',{start},{vector})"))
                }
                EdgePath::Circle { frame, radius, .. } => {
                    let (place, radius) = (shapes.placement(*frame), shapes.length(*radius));
                    shapes.data.add(format_args!("CIRCLE('',{place},{radius})"))
                }
                EdgePath::Spline(spline) => shapes.curve(spline),
            };
            let edge = shapes.data.add(format_args!("EDGE_CURVE('',{first},{last},{curve},.T.)"));
            shapes.edges.insert(number, edge);
        }
        shapes
    }

    /// A solid, or else a surface model.
    pub fn body(&mut self, body: &ExactBody, name: &str) -> Id {
        let (name, outside) = (Text(name), self.shell(&body.shells[0], body.is_solid, true));
        // A cavity is written as if it were solid, and then turned over.
        let cavity = |faces: &Vec<u32>| {
            let shell = self.shell(faces, true, false);
            self.data.add(format_args!("ORIENTED_CLOSED_SHELL('',*,{shell},.F.)"))
        };
        let cavities = Vec::from_iter(body.shells[1..].iter().map(cavity));
        match (body.is_solid, cavities.is_empty()) {
            (false, _) => self.data.add(format_args!("SHELL_BASED_SURFACE_MODEL({name},({outside}))")),
            (true, true) => self.data.add(format_args!("MANIFOLD_SOLID_BREP({name},{outside})")),
            (true, false) => self.data.add(format_args!("BREP_WITH_VOIDS({name},{outside},{})", list(cavities))),
        }
    }

    fn shell(&mut self, faces: &[u32], is_closed: bool, sense: bool) -> Id {
        let faces = list(faces.iter().map(|&face| self.face(face, sense)));
        self.data.add(format_args!("{}_SHELL('',{faces})", if is_closed { "CLOSED" } else { "OPEN" }))
    }

    fn face(&mut self, face: u32, sense: bool) -> Id {
        let face = &self.brep.faces[face as usize];
        let bound = |(number, ring): (usize, &Vec<Coedge>)| {
            let oriented = |own: &Coedge| {
                self.data.add(format_args!(
                    "ORIENTED_EDGE('',*,*,{},{})",
                    self.edges[&own.edge],
                    Logical(own.is_forward)
                ))
            };
            let edges = list(ring.iter().map(oriented));
            let (ring, outer) = (
                self.data.add(format_args!("EDGE_LOOP('',{edges})")),
                if face.outer == Some(number) { "_OUTER" } else { "" },
            );
            self.data.add(format_args!("FACE{outer}_BOUND('',{ring},{})", Logical(sense)))
        };
        let bounds = list(face.loops.iter().enumerate().map(bound));
        let surface = match &face.carrier {
            Carrier::Plane(frame) => {
                let place = self.placement(*frame);
                self.data.add(format_args!("PLANE('',{place})"))
            }
            Carrier::Revolved(own) => self.revolved(own, &Vec::from_iter(self.brep.corners_of(face).flatten())),
            Carrier::Extruded(own) => {
                let (profile, vector) = (self.curve(&own.profile), self.vector(own.direction));
                self.data.add(format_args!("SURFACE_OF_LINEAR_EXTRUSION('',{profile},{vector})"))
            }
            Carrier::Spline(own) => {
                let net = list(
                    own.control_points().into_iter().map(|row| list(row.into_iter().map(|point| self.point(point)))),
                );
                let [(across, us), (along, vs)] = own.bases.each_ref().map(knots_of);
                self.data.add(format_args!(
                    "B_SPLINE_SURFACE_WITH_KNOTS('',3,3,{net},.UNSPECIFIED.,.F.,.F.,.F.,{across},{along},{us},{vs},.UNSPECIFIED.)"
                ))
            }
        };
        let is_hollow = matches!(face.carrier, Carrier::Revolved(own) if own.sense < 0.0);
        self.data.add(format_args!("ADVANCED_FACE('',{bounds},{surface},{})", Logical(sense != is_hollow)))
    }

    fn revolved(&mut self, surface: &Revolved, points: &[Vec3]) -> Id {
        let mut frame = surface.frame_clear_of(points);
        let (kind, sizes) = match surface.generatrix {
            Generatrix::Line { radius, angle: 0.0 } => ("CYLINDRICAL", self.length(radius).to_string()),
            // A cone widens along its axis.
            Generatrix::Line { radius, angle } => {
                let (start, span) = surface.span_along(points);
                let height = start + 0.5 * span;
                frame = Frame { origin: frame.origin + frame.z * height, z: frame.z * angle.signum(), ..frame };
                ("CONICAL", format!("{},{}", self.length(radius + height * angle.tan()), Real(angle.abs())))
            }
            Generatrix::Arc { major: 0.0, minor } => ("SPHERICAL", self.length(minor).to_string()),
            Generatrix::Arc { major, minor } if major >= minor => {
                ("TOROIDAL", format!("{},{}", self.length(major), self.length(minor)))
            }
            Generatrix::Arc { major, minor } => {
                ("DEGENERATE_TOROIDAL", format!("{},{},.T.", self.length(major), self.length(minor)))
            }
        };
        let place = self.placement(frame);
        self.data.add(format_args!("{kind}_SURFACE('',{place},{sizes})"))
    }

    /// Its spans join with one tangent, so double knots serve, and the points where they meet are implied.
    fn curve(&mut self, spline: &Spline) -> Id {
        let spans = spline.spans();
        let inner = spans.iter().flat_map(|span| [span.0[1], span.0[2]]);
        let points = [spans[0].0[0]].into_iter().chain(inner).chain([spans[spans.len() - 1].0[3]]);
        let points = list(points.map(|point| self.point(point)));
        let counts = list((0..=spans.len()).map(|k| if k % spans.len() == 0 { 4 } else { 2 }));
        let ends = spline.sides().scan(0.0, |along, [from, to]| {
            *along += (to - from).norm();
            Some(*along)
        });
        let (knots, is_closed) =
            (list([0.0].into_iter().chain(ends).map(|own| self.length(own))), Logical(spline.is_closed));
        self.data.add(format_args!(
            "B_SPLINE_CURVE_WITH_KNOTS('',3,{points},.UNSPECIFIED.,{is_closed},.F.,{counts},{knots},.UNSPECIFIED.)"
        ))
    }

    pub fn placement(&mut self, frame: Frame) -> Id {
        let (origin, z, x) = (self.point(frame.origin), self.direction(frame.z), self.direction(frame.x));
        self.data.add(format_args!("AXIS2_PLACEMENT_3D('',{origin},{z},{x})"))
    }

    fn vector(&mut self, way: Vec3) -> Id {
        let direction = self.direction(way.normalize());
        self.data.add(format_args!("VECTOR('',{direction},1.)"))
    }

    fn direction(&mut self, way: Vec3) -> Id {
        let new = || self.data.add(format_args!("DIRECTION('',({},{},{}))", Real(way.x), Real(way.y), Real(way.z)));
        *self.directions.entry(way.map(|own| (own + 0.0).to_bits()).into()).or_insert_with(new)
    }

    fn point(&mut self, point: Vec3) -> Id {
        let [x, y, z] = [point.x, point.y, point.z].map(|own| self.length(own));
        self.data.add(format_args!("CARTESIAN_POINT('',({x},{y},{z}))"))
    }

    fn length(&self, length: f64) -> Real {
        Real(length * self.scale)
    }
}

/// The multiplicities and the knots of a clamped basis whose inner knots are all single.
fn knots_of(basis: &Basis) -> (String, String) {
    let inner = basis.knots().iter().copied();
    (
        list([4].into_iter().chain(inner.clone().map(|_| 1)).chain([4])),
        list([0.0].into_iter().chain(inner).chain([1.0]).map(Real)),
    )
}
