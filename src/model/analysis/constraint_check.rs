//! Holding features to the constraints of their types.

use std::sync::Arc;

use crate::feature::{Constraint, Extent, FormIndex, Topology};
use crate::model::evaluation::piece::Piece;
use crate::model::evaluation::placed_feature::PlacedFeature;
use crate::model::evaluation::shape::Shape;
use crate::model::{Content, FeatureId};
use crate::{Error, Result};

/// The first demand that a feature of `content` breaks, in words. Values that are as in `before` are not checked again.
pub fn check(content: &Content, shape: &Shape, before: &Content) -> Result<()> {
    for (&id, feature) in &content.features {
        let feature_type = &feature.feature_type;
        let is_new = !before.features.get(&id).is_some_and(|old| Arc::ptr_eq(old, feature));
        let on_values = is_new.then(|| feature_type.breach(&feature.values)).flatten().map(|breach| breach.demand);
        let on_model = || {
            feature_type.constraints().iter().find(|constraint| holds(constraint, id, content, shape) == Some(false))
        };
        if let Some(demand) = on_values.or_else(|| on_model().map(Constraint::to_string)) {
            return Err(Error::Invalid(format!("{} {id} must {demand}", feature_type.name())));
        }
    }
    Ok(())
}

/// `None` if the constraint is not about the model.
fn holds(constraint: &Constraint, id: FeatureId, content: &Content, shape: &Shape) -> Option<bool> {
    let piece = || shape.piece_of(id);
    let overlaps = || Some(piece()?.overlaps.iter().any(|(one, _)| *one == id));
    match constraint {
        Constraint::Topology(wanted) => {
            let placed = shape
                .placed(id)
                .filter(|placed| placed.instance.kind.guide().is_none() && !placed.instance.kind.is_rigid())?;
            Some(
                topology(
                    placed,
                    placed
                        .instance
                        .attachment
                        .parent()
                        .and_then(|parent| shape.placed(parent))
                        .filter(|parent| !parent.instance.kind.is_rigid()),
                ) == *wanted,
            )
        }
        Constraint::NoOverlap => Some(!overlaps()?),
        Constraint::OnModel(Extent::Completely) => Some(!overlaps()? && content.children(id).next().is_none()),
        Constraint::OnModel(Extent::Partially) => Some(visible_parts(piece()?, id) > 0),
        Constraint::NoSplit => {
            Some(visible_parts(piece()?, id) <= shape.placed(id)?.instance.feature_type.basic_nets().len().max(1))
        }
        _ => None,
    }
}

/// By how often its outline leaves its parent's, or else the face that it is on (Nyirenda, §2.1).
fn topology(placed: &PlacedFeature, parent: Option<&PlacedFeature>) -> Topology {
    let (form, parent) = (placed.instance.form(), parent.map(|parent| (parent, parent.instance.form())));
    let parent = parent.as_ref().map(|(parent, form)| (parent, FormIndex::new(form)));
    let is_on = |place: &crate::geometry::Vec2| {
        let Some(surface_point) = placed.chart.surface_point(placed.placement.chart_from_feature(place.push(0.0)).xy())
        else {
            return false;
        };
        parent.as_ref().is_none_or(|(parent, index)| {
            let fractions = parent.fractions_above(surface_point.point(placed.host.flattened()));
            fractions.is_some_and(|fractions| {
                index.distance_outside(fractions.component_mul(&parent.instance.size().xy())) < 0.0
            })
        })
    };
    let rims: Vec<Vec<bool>> =
        form.rims(48).iter().map(|rim| rim.iter().chain(rim.first()).map(is_on).collect()).collect();
    let exits = rims.iter().map(|rim| rim.windows(2).filter(|pair| pair[0] && !pair[1]).count()).max();
    match (exits, rims.iter().flatten().any(|&on| on), rims.iter().flatten().all(|&on| on)) {
        (.., true) => Topology::Internal,
        (_, false, _) => Topology::Isolated,
        (Some(2..), ..) => Topology::Channel,
        _ => Topology::Border,
    }
}

/// The number of connected stretches of the surface in which the feature is the topmost.
fn visible_parts(piece: &Piece, id: FeatureId) -> usize {
    let origins = piece.top.raised.iter().flat_map(|raised| &raised.origins);
    let mut is_left: Vec<bool> = origins.map(|origin| origin.owner == Some(id)).collect();
    let (total, mut parts) = (is_left.iter().filter(|&&is_own| is_own).count(), 0);
    while let Some(seed) = is_left.iter().position(|&is_own| is_own) {
        let part = piece.top.surface.flood([seed as u32], |vertex| is_left[vertex as usize]);
        part.iter().for_each(|&vertex| is_left[vertex as usize] = false);
        // A few stray vertices along a crease are no part.
        parts += usize::from(50 * part.len() > total);
    }
    parts
}
