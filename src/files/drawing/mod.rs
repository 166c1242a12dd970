//! Sections and outlines as flat drawings at true size.

mod dxf;
mod svg;

use std::path::Path;

pub(super) use self::dxf::is_dxf;
use super::write_atomically;
use super::writing::replacing::Kind;
use crate::geometry::{Bend, Frame, MeshTopology, SurfaceView, Vec3, cut_by, with_arcs};
use crate::{Detail, Error, Feature, FeatureId, Follows, Model, Result, Units};

/// A line that is drawn shorter than it is by this fraction is worth a warning.
const FORESHORTENED: f64 = 0.01;

/// Lines and circular arcs in one plane, in named layers.
#[derive(Clone, Debug)]
pub struct Drawing {
    layers: Vec<Layer>,
    units: Units,
    warnings: Vec<String>,
}

#[derive(Clone, Debug)]
struct Layer {
    name: String,
    /// One that is closed ends as it begins.
    lines: Vec<Vec<Bend>>,
}

pub fn is_drawing(path: &Path) -> bool {
    path.extension().is_some_and(|own| ["dxf", "svg"].iter().any(|known| own.eq_ignore_ascii_case(known)))
}

/// Seen against `normal`, with the model's z upwards, or from above its y. Its origin is in line with the model's.
fn paper(at: Vec3, normal: Vec3) -> Frame {
    let up = if normal.z.abs() > 0.9 * normal.norm() { Vec3::y() } else { Vec3::z() };
    let frame = Frame::new(Vec3::zeros(), normal, up.cross(&normal));
    Frame { origin: frame.z * at.dot(&frame.z), ..frame }
}

impl Model {
    /// Where a plane cuts its shape, seen from the side that `normal` points to. A faceted circle becomes a true one.
    ///
    /// # Errors
    /// If the plane misses the model.
    pub fn draw_section(&self, at: [f64; 3], normal: [f64; 3], detail: Detail) -> Result<Drawing> {
        if !(Vec3::from(at).sum().is_finite() && Vec3::from(normal).norm().is_normal()) {
            return Err(Error::Invalid("a section needs a finite point and a direction".into()));
        }
        let (mut mesh, plane) = (self.to_mesh(detail).triangulated(), paper(at.into(), normal.into()));
        if let Some(project) = mesh.attributes.project.clone() {
            mesh = mesh.as_printed(&project).0;
        }
        let lines = cut_by(SurfaceView { surface: &MeshTopology::of(&mesh), points: &mesh.positions }, plane);
        if lines.is_empty() {
            return Err(Error::Invalid("that plane does not cut the model".into()));
        }
        Ok(self.drawing(plane, vec![("section".into(), lines)]))
    }

    /// The outlines of `features`, or the curves that they follow, seen from above the first.
    ///
    /// # Errors
    /// If there is none, or one is unknown or hidden.
    pub fn draw_outlines(&self, features: &[FeatureId]) -> Result<Drawing> {
        let first = self.existing(
            *features.first().ok_or(Error::Invalid("there is no feature to draw; draw a section instead".into()))?,
        )?;
        let lines_of = |feature: Feature<'_>| {
            let rims = feature.rims()?;
            let flattened = |curve: &crate::geometry::Spline| {
                let fine = curve.flattened(10.0 * self.precision(), f64::INFINITY);
                fine.points().chain(fine.points().take(usize::from(fine.is_closed))).collect()
            };
            let is_swept = feature.feature_type().follows() == Some(Follows::Curve);
            Ok((feature.title(), if is_swept { feature.curves().iter().map(flattened).collect() } else { rims }))
        };
        let layers = features.iter().map(|&id| lines_of(self.existing(id)?)).collect::<Result<Vec<_>>>()?;
        let (at, up) = (Vec3::from(first.at()), first.model_from_feature(Vec3::z() * first.instance.size().y));
        // A ring round a bottle is best seen along the bottle.
        let ring =
            layers[0].1.first().filter(|_| first.is_closed() && first.feature_type().follows() == Some(Follows::Curve));
        Ok(self.drawing(
            paper(at, ring.map_or(up - at, |own: &Vec<Vec3>| crate::geometry::loop_area_vector(own.iter().copied()))),
            layers,
        ))
    }

    fn drawing(&self, plane: Frame, layers: Vec<(String, Vec<Vec<Vec3>>)>) -> Drawing {
        let mut warnings = Vec::from_iter(
            self.has_guessed_units()
                .then(|| format!("a drawing needs units, so {} were guessed from its size", self.units().symbol())),
        );
        let layer = |(name, lines): (String, Vec<Vec<Vec3>>)| {
            let sides = lines.iter().flat_map(|line| line.windows(2)).map(|ends| plane.local_vector(ends[1] - ends[0]));
            let (drawn, whole) =
                sides.fold((0.0, 0.0), |(drawn, whole), side| (drawn + side.xy().norm(), whole + side.norm()));
            let loss = 1.0 - drawn / whole;
            warnings.extend((loss > FORESHORTENED).then(|| {
                format!(
                    "{name} does not lie flat in the drawing, so it is drawn {:.0} % shorter than it is",
                    100.0 * loss
                )
            }));
            let flat = |line: &Vec<Vec3>| {
                with_arcs(&Vec::from_iter(line.iter().map(|&point| plane.local(point).xy())), self.precision())
            };
            Layer { name, lines: lines.iter().map(flat).filter(|line| line.len() > 1).collect() }
        };
        Drawing { layers: layers.into_iter().map(layer).collect(), units: self.units(), warnings }
    }
}

impl Drawing {
    /// The same, measured in other units.
    #[must_use]
    pub fn converted(mut self, to: Units) -> Self {
        let scale = std::mem::replace(&mut self.units, to).in_millimetres() / to.in_millimetres();
        self.layers.iter_mut().flat_map(|layer| &mut layer.lines).flatten().for_each(|bend| bend.at *= scale);
        self
    }

    /// What is amiss, each as a sentence without its capital and full stop.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Writes DXF or SVG, by the extension of `path`.
    ///
    /// # Errors
    /// If the file cannot be written, or would replace something of another kind.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        if !is_drawing(path) {
            return Err(Error::Write { path: path.into(), cause: "a drawing must end in .dxf or .svg".into() });
        }
        Kind::Drawing.check_place(path)?;
        let is_svg = path.extension().is_some_and(|own| own.eq_ignore_ascii_case("svg"));
        write_atomically(path, |out| if is_svg { svg::write(self, out) } else { dxf::write(self, out) })
    }
}

impl Bend {
    /// The centre and the radius of the arc from it to `next`.
    fn circle(self, next: Self) -> (crate::geometry::Vec2, f64) {
        let half = 0.5 * (next.at - self.at);
        let centre = self.at + half + crate::geometry::Vec2::new(-half.y, half.x) / (0.5 * self.turn).tan();
        (centre, (self.at - centre).norm())
    }
}
