//! What is taken out of a selection before its relief is searched: holes, and the CAD features that are nested on it.

use std::ops::Range;

use super::region::Region;
use crate::geometry::SurfaceView;
use crate::model::Model;
use crate::recognition::kinds::cad_pocket::Inset;
use crate::recognition::kinds::holes::{Gap, Hole, is_within};
use crate::recognition::pipeline::Pipeline;
use crate::recognition::type_choice::TypeChoice;
use crate::recognition::{Found, Selection, Settings};
use crate::{Error, Result};

/// An inset that spans less of the selection than this is only a detail of what was meant.
const SMALLEST_INSET: f64 = 0.2;
/// A selection round the middle of an inset means it if its radius is so many of the inset's: it holds it, with a margin.
const AIMED_RADII: Range<f64> = 1.0..2.5;
/// A selection of lettering is at least this many letters across.
const LETTERS_ACROSS: f64 = 2.0;
/// A ball in the mouth of a hole means it, unless that is this many times wider.
const WIDEST_HOLE: f64 = 1.5;

/// The search for the relief in a region, and what has been taken off it first.
pub fn search(
    model: &Model,
    selection: &Selection,
    region: Region,
    types: &TypeChoice,
    settings: &Settings,
) -> Result<(Pipeline, Option<Found>)> {
    let (view, (centre, radius)) = (model.base(), selection.extent(model.base(), &region));
    let is_meant = |inset: &Inset| {
        let is_aimed_at = (inset.frame.origin - centre).norm() < inset.half.min()
            && AIMED_RADII.contains(&(radius / inset.half.max()));
        (is_aimed_at || region.holds_most_of(&inset.rim)) && inset.half.max() > SMALLEST_INSET * radius
    };
    let around = view.surface.triangles_touching(region.vertices.iter().copied());
    let may_be_cad = Inset::could_reach(view, &around, SMALLEST_INSET * radius);
    let insets = if may_be_cad { Inset::all_along(view, around.into_iter()) } else { Vec::new() };
    // Text on a CAD mesh is many insets side by side, each small beside the lasso.
    let is_beside = |inset: &Inset, other: &Inset| {
        region.holds_most_of(&other.rim) && other.rim != inset.rim && !inset.triangles.contains(&other.triangles[0])
    };
    let is_letter = |inset: &Inset| {
        types.outline.is_some()
            && radius > LETTERS_ACROSS * inset.half.max()
            && insets.iter().any(|other| is_beside(inset, other))
    };
    match insets.iter().find(|inset| is_meant(inset)).filter(|inset| !is_letter(inset)) {
        Some(inset) => {
            log::debug!("the selection means a pocket or boss of {} triangles on a CAD face", inset.triangles.len());
            search_inset(model, inset, types, settings)
        }
        None => Ok((Pipeline::new(model, selection, region, types, settings)?, None)),
    }
}

/// CAD features lie wholly on one another, so they are split by taking them off from the top.
pub fn search_inset(
    model: &Model,
    inset: &Inset,
    types: &TypeChoice,
    settings: &Settings,
) -> Result<(Pipeline, Option<Found>)> {
    let (mut bare, mut children): (Model, Option<Found>) = (model.clone(), None);
    for inner in settings.split.then(|| inset.inner(model.base())).into_iter().flatten() {
        let (pipeline, on_it) = search_inset(&bare, &inner, types, settings)?;
        let Ok(found) = pipeline.run().map(|found| on_it.iter().fold(found, Found::carrying)) else { continue };
        bare.apply(&found.command())?;
        children = Some(children.iter().fold(found, Found::after));
    }
    Ok((Pipeline::for_inset(&bare, inset, types, settings)?, children))
}

/// The selection is made on the surface as it is shown.
pub fn region_on(model: &Model, selection: &Selection) -> Result<Region> {
    model.with_shown_surface(|view| selection.region(view))
}

pub fn holes_in(
    view: SurfaceView<'_>,
    selection: &Selection,
    region: &Region,
    types: &TypeChoice,
    settings: &Settings,
) -> Result<Vec<Hole>> {
    let mut holes = Vec::new();
    let (centre, radius) = selection.extent(view, region);
    let settings = &types.for_holes(settings);
    let reach = radius.max(0.5 * region.aabb(view).diagonal());
    for gap in (!types.cuts.is_empty()).then(|| Gap::near(view, region, reach)).into_iter().flatten() {
        match Hole::of(view, &gap.seen_from(view, region, centre), &types.cuts, settings) {
            Ok(hole) => holes.push(hole),
            Err(Error::NothingFound(_)) => {}
            Err(error) => return Err(error),
        }
    }
    holes.retain(|hole| {
        let is_aimed_at = (hole.centre - centre).norm() < hole.radius && hole.radius < WIDEST_HOLE * radius;
        is_aimed_at || is_within(view, region, &hole.rim)
    });
    Ok(holes)
}
