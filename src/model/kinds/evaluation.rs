//! What a kind says about its shape.

use std::sync::Arc;

use crate::feature::FormIndex;
use crate::geometry::{Spline, Vec2, Vec3};
use crate::model::Content;
use crate::model::evaluation::host_surface::HostSurface;
use crate::model::evaluation::piece::Cut;
use crate::model::evaluation::placed_feature::PlacedFeature;
use crate::model::evaluation::setting::Setting;

/// The points on each rim of a type's own form.
const RIM_POINTS: usize = 96;

/// A step that makes its own kind among a piece's features in the top of that piece, or `None` if there are none.
pub type Finish = fn(&HostSurface, &[&Arc<PlacedFeature>], &Content) -> Option<(HostSurface, Vec<Cut>)>;

/// The defaults are those of a feature that has the outline of its type.
pub trait Evaluation {
    /// Puts it on its host surface, unless it finds no surface to lie on.
    fn place(&self, setting: Setting<'_>) -> Option<PlacedFeature>;

    /// The triangles of the base that it may change, beyond those that it displaces.
    fn further_footprint(&self, _placed: &PlacedFeature, _content: &Content) -> Vec<u32> {
        Vec::new()
    }

    /// Its borders in the model, each ending where it began.
    fn rims(&self, placed: &PlacedFeature) -> Vec<Vec<Vec3>> {
        closed_in_model(placed, placed.instance.form().rims(RIM_POINTS))
    }

    /// Those of `points` that lie within its rims.
    fn covered(&self, placed: &PlacedFeature, points: &[Vec3]) -> Vec<Vec3> {
        let form = placed.instance.form();
        let index = FormIndex::new(&form);
        points.iter().copied().filter(|&point| index.distance_outside(placed.place_of(point)) <= 0.0).collect()
    }

    /// The nodes of its guide, where they lie on the host surface.
    fn guide_curves(&self, _placed: &PlacedFeature) -> Vec<Spline> {
        Vec::new()
    }

    /// The way that it rises near a point, if that is not the same all over.
    #[cfg(feature = "app")]
    fn up_at(&self, _placed: &PlacedFeature, _point: Vec3) -> Option<Vec3> {
        None
    }

    /// The value on the mesh of a parameter that [is measured](super::Parameters::is_measured).
    fn measured(&self, _placed: &PlacedFeature, _cut: Option<&Cut>, _name: &str) -> Option<f64> {
        None
    }

    /// A point of it that lies off its face, if that is a flaw for this kind.
    fn point_off_face(&self, _placed: &PlacedFeature) -> Option<Vec3> {
        None
    }
}

/// `loops` of feature space in the model, each ending where it began.
pub fn closed_in_model(placed: &PlacedFeature, loops: Vec<Vec<Vec2>>) -> Vec<Vec<Vec3>> {
    let in_model = |rim: Vec<Vec2>| {
        rim.iter().chain(rim.first()).map(|place| placed.model_from_feature(place.push(0.0))).collect()
    };
    loops.into_iter().map(in_model).collect()
}
