//! Working out which meshes have changed, and making those.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use bevy::prelude::*;
use rayon::prelude::*;

use super::meshing::Mesher;
use crate::app::view::viewing::Showing;
use crate::files::{Appearance, Look};
use crate::geometry::{SurfaceView, Vec3 as Point};
use crate::model::{Piece, Shape};
use crate::progress::Progress;
use crate::recognition::ReliefMap;
use crate::{Error, Model};

/// Triangles in each mesh of the base. An edit sends only the meshes that it touches to the graphics card.
const CHUNK: usize = 16_384;

/// What decides the content of the meshes.
#[derive(Clone, Copy, PartialEq)]
pub struct Style {
    pub look: Look,
    /// A dot for each point, in place of triangles.
    pub is_dotted: bool,
}

/// What the renderer was last given.
#[derive(Clone)]
pub struct Drawn {
    pub shape: Shape,
    pub showing: Showing,
    pub style: Style,
    /// That of the scan, once it has been needed.
    pub relief: Option<Arc<ReliefMap>>,
    pub appearance: Option<Arc<Appearance>>,
}

pub struct Update {
    pub drawn: Drawn,
    /// Ascending.
    pub chunks: Vec<(usize, Mesh)>,
    pub chunk_count: usize,
    pub pieces: Vec<(Arc<Piece>, Mesh)>,
    /// The textures when they are first needed, with the names of any that could not be read.
    pub pictures: Option<(Image, Vec<String>)>,
}

impl Update {
    pub fn new(
        model: &Model,
        showing: Showing,
        style: Style,
        before: Option<Drawn>,
        scene_from_model: &(dyn Fn(Point) -> Vec3 + Sync),
        progress: &Progress,
    ) -> crate::Result<Self> {
        let shape = match showing {
            Showing::Shape => model.shape().clone(),
            Showing::Base => model.shape().bare(),
            Showing::Scan => model.shape().as_scanned(),
        };
        let scan = SurfaceView { surface: &shape.base.scan.scanned, points: &model.scan().positions };
        let relief = before.as_ref().and_then(|before| before.relief.clone());
        let relief = relief
            .or_else(|| (style.look == Look::Relief).then(|| Arc::new(ReliefMap::new(scan, shape.base.diagonal))));
        let ideal = (style.look == Look::Deviation).then(|| model.ideal());
        let known = before.as_ref().and_then(|before| before.appearance.clone());
        let fresh = (known.is_none() && style.look == Look::Colour)
            .then(|| Arc::new(Appearance::of(model.scan(), scan.surface)));
        let (pictures, appearance) =
            (fresh.as_ref().and_then(|own| super::pictures::layered(&own.pictures)), known.or(fresh));
        let painting = appearance.as_deref().filter(|_| style.look == Look::Colour);
        let mesher = Mesher {
            base: &shape.base,
            style,
            relief: relief.as_deref(),
            appearance: painting,
            ideal: ideal.as_ref(),
            scene_from_model,
        };

        let earlier = before.filter(|before| before.style == style).map(|before| before.shape);
        let (covered, stale, done) = (shape.covered(), stale_chunks(&shape, earlier.as_ref()), AtomicUsize::new(0));
        let chunk = |&number: &usize| {
            let fraction = done.fetch_add(1, Ordering::Relaxed) as f64 / stale.len() as f64;
            progress.report("", Some(fraction)).map_err(|cancelled| Error::Invalid(cancelled.into()))?;
            let shown =
                (number * CHUNK..covered.len().min((number + 1) * CHUNK)).filter(|&triangle| !covered[triangle]);
            Ok((number, mesher.mesh(&shape.base, shown.map(|triangle| triangle as u32), number == 0)))
        };
        let chunks = stale.par_iter().map(chunk).collect::<crate::Result<_>>()?;

        let is_known =
            |piece: &Arc<Piece>| earlier.iter().flat_map(Shape::pieces).any(|other| Arc::ptr_eq(piece, other));
        let whole = |piece: &Arc<Piece>| mesher.mesh(&piece.top, 0..piece.top.surface.triangles.len() as u32, false);
        let pieces =
            shape.pieces().filter(|piece| !is_known(piece)).map(|piece| (piece.clone(), whole(piece))).collect();
        Ok(Self {
            chunks,
            chunk_count: chunk_count(&shape),
            pieces,
            pictures,
            drawn: Drawn { shape, showing, style, relief, appearance },
        })
    }
}

fn chunk_count(shape: &Shape) -> usize {
    shape.base.surface.triangles.len().div_ceil(CHUNK).max(1)
}

/// Closing a hole changes the base's triangles, and then all is drawn afresh.
fn stale_chunks(shape: &Shape, earlier: Option<&Shape>) -> Vec<usize> {
    let base = &shape.base;
    let Some(earlier) = earlier.filter(|earlier| Arc::ptr_eq(&earlier.base.surface, &base.surface)) else {
        return (0..chunk_count(shape)).collect();
    };
    let mut is_stale = vec![false; chunk_count(shape)];
    shape.covered().symmetric_difference(&earlier.covered()).for_each(|triangle| is_stale[triangle / CHUNK] = true);
    if !Arc::ptr_eq(base, &earlier.base) {
        let moved = (0..).zip(&base.points).filter(|(vertex, now)| earlier.base.points[*vertex as usize] != **now);
        // Their neighbours' normals change too.
        let affected =
            moved.flat_map(|(vertex, _)| base.surface.neighbours(vertex)).flat_map(|vertex| base.surface.fan(vertex));
        affected.for_each(|&triangle| is_stale[triangle as usize / CHUNK] = true);
    }
    (0..is_stale.len()).filter(|&chunk| is_stale[chunk]).collect()
}
