//! What an SVG file paints, as an outline.

use std::path::Path;

use usvg::tiny_skia_path::{self, PathSegment};
use usvg::{FillRule, Group, Node, Paint, PaintOrder, Transform, roxmltree};

use super::path::Pen;
use crate::Result;
use crate::feature::Guide;
use crate::files::{Parsed, read_with, text};
use crate::geometry::{PolygonSet, Vec2, Winding};
use crate::model::Outline;

const LARGEST: usize = 16 << 20;
const MOST_SEGMENTS: usize = 200_000;
/// Paint with every channel above this is paper, and takes away from what lies beneath it.
const WHITE: u8 = 240;

impl Outline {
    /// All that the fills and strokes of an SVG file paint, in its own units and with y upwards. White paint takes away.
    ///
    /// # Errors
    /// If it cannot be read, paints nothing, or has text, pictures or masks, which have no outline.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        read_with(path.as_ref(), parse)
    }
}

pub(in crate::files) fn parse(bytes: &[u8]) -> Parsed<Outline> {
    if bytes.len() > LARGEST || bytes.starts_with(&[0x1f, 0x8b]) {
        return Err("it is compressed, or far too large for an outline; save it as plain SVG".into());
    }
    let (source, options) = (text::decode(bytes), roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() });
    let document = roxmltree::Document::parse_with_options(&source, options)
        .map_err(|error| format!("it is no SVG file: {error}"))?;
    super::checking::check(&document)?;
    let tree = usvg::Tree::from_xmltree(&document, &usvg::Options::default(), &usvg::Resolvers::default());
    let tree = tree.map_err(|error| format!("it is broken, or nested too deeply: {error}"))?;
    let mut painter = Painter { size: tree.size().width().max(tree.size().height()).into(), segments: 0 };
    let mut coats = painter.coats(tree.root(), Transform::from_scale(1.0, -1.0))?;
    let root = document.root_element();
    let is_fixed = |side: &str| root.attribute(side).is_some_and(|length| !length.contains('%'));
    if root.has_attribute("viewBox") || is_fixed("width") && is_fixed("height") {
        let (right, bottom) = (f64::from(tree.size().width()), -f64::from(tree.size().height()));
        let corners = [(0.0, 0.0), (0.0, bottom), (right, bottom), (right, 0.0)].map(|(x, y)| Vec2::new(x, y));
        let page = PolygonSet::within([corners.into()], Winding::NonZero);
        coats.iter_mut().for_each(|coat| coat.area = coat.area.cropped(&page));
    }
    drop_backdrop(&mut coats);
    let has_ink = coats.iter().any(|coat| coat.is_ink);
    let area = coats.chunk_by(|a, b| a.is_ink == b.is_ink).fold(PolygonSet::default(), |painted, run| {
        let coat = PolygonSet::union(run.iter().map(|coat| coat.area.clone()));
        if run[0].is_ink || !has_ink { PolygonSet::union([painted, coat]) } else { painted.without(&coat) }
    });
    if area.is_empty() {
        return Err("it paints nothing".into());
    }
    Outline::checked(Guide::around(&area)).map_err(|error| error.to_string())
}

/// Without white paint, a coat of another colour that lies beneath all the rest is the paper.
fn drop_backdrop(coats: &mut [Coat]) {
    let [first, rest @ ..] = &*coats else { return };
    let is_beneath = |coat: &Coat| coat.is_ink && coat.area.without(&first.area).is_empty();
    if first.colour.is_some() && rest.iter().all(is_beneath) && rest.iter().any(|coat| coat.colour != first.colour) {
        let paper = first.colour;
        coats.iter_mut().for_each(|coat| coat.is_ink = coat.colour != paper);
    }
}

struct Coat {
    area: PolygonSet,
    is_ink: bool,
    /// Unless it is a gradient.
    colour: Option<usvg::Color>,
}

struct Painter {
    size: f64,
    segments: usize,
}

impl Painter {
    /// From the bottom up.
    fn coats(&mut self, group: &Group, outer: Transform) -> Parsed<Vec<Coat>> {
        if group.mask().is_some() {
            return Err("it has a mask; turn that into paths".into());
        }
        let (transform, mut coats) = (outer.pre_concat(group.transform()), Vec::new());
        for node in group.children().iter().filter(|_| group.opacity().get() > 0.0) {
            match node {
                Node::Group(inner) => coats.extend(self.coats(inner, transform)?),
                Node::Path(path) if path.is_visible() => coats.extend(self.coats_of(path, transform)?),
                _ => {}
            }
        }
        for clip in std::iter::successors(group.clip_path(), |clip| clip.clip_path()) {
            let window = PolygonSet::union(
                self.coats(clip.root(), transform.pre_concat(clip.transform()))?.into_iter().map(|coat| coat.area),
            );
            coats.iter_mut().for_each(|coat| coat.area = coat.area.cropped(&window));
        }
        Ok(coats)
    }

    fn coats_of(&mut self, path: &usvg::Path, transform: Transform) -> Parsed<Vec<Coat>> {
        let mut shapes = Vec::new();
        if let Some(fill) = path.fill().filter(|fill| fill.opacity().get() > 0.0) {
            shapes.push((
                path.data().clone(),
                fill.paint(),
                if fill.rule() == FillRule::EvenOdd { Winding::Odd } else { Winding::NonZero },
            ));
        }
        if let Some(stroke) = path.stroke().filter(|stroke| stroke.opacity().get() > 0.0) {
            let (style, resolution) = (stroke.to_tiny_skia(), (200.0 / stroke.width().get()).min(1e4));
            let dashed = style.dash.as_ref().and_then(|dash| path.data().dash(dash, resolution));
            shapes.extend(
                dashed
                    .as_ref()
                    .unwrap_or(path.data())
                    .stroke(&style, resolution)
                    .map(|line| (line, stroke.paint(), Winding::NonZero)),
            );
        }
        if path.paint_order() == PaintOrder::StrokeAndFill {
            shapes.reverse();
        }
        let coat = |(shape, paint, winding): (tiny_skia_path::Path, &Paint, Winding)| {
            let is_ink =
                !matches!(paint, Paint::Color(colour) if colour.red.min(colour.green).min(colour.blue) > WHITE);
            let colour = match paint {
                Paint::Color(colour) => Some(*colour),
                Paint::Pattern(_) => return Err("it has a pattern; turn that into paths".into()),
                _ => None,
            };
            Ok(Coat { area: self.area(&shape, transform, winding)?, is_ink, colour })
        };
        shapes.into_iter().map(coat).collect()
    }

    fn area(&mut self, path: &tiny_skia_path::Path, transform: Transform, winding: Winding) -> Parsed<PolygonSet> {
        self.segments += path.len();
        if self.segments > MOST_SEGMENTS {
            return Err(format!("it has more than {MOST_SEGMENTS} lines and curves"));
        }
        let [xx, yx, xy, yy, x, y] =
            [transform.sx, transform.ky, transform.kx, transform.sy, transform.tx, transform.ty].map(f64::from);
        let place = |point: tiny_skia_path::Point| {
            Vec2::new(xx, yx) * f64::from(point.x) + Vec2::new(xy, yy) * f64::from(point.y) + Vec2::new(x, y)
        };
        let bounds = path.bounds();
        let mut pen =
            Pen::for_size(self.size.min(10.0 * f64::from(bounds.width().max(bounds.height())) * xx.hypot(yx)));
        for segment in path.segments() {
            match segment {
                PathSegment::MoveTo(to) => pen.start(place(to)),
                PathSegment::LineTo(to) => pen.line(place(to)),
                PathSegment::QuadTo(handle, to) => pen.quadratic([handle, to].map(place)),
                PathSegment::CubicTo(first, second, to) => pen.cubic([first, second, to].map(place)),
                PathSegment::Close => {}
            }
        }
        pen.area(winding).ok_or("a coordinate in it is out of all range".into())
    }
}
