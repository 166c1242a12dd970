//! Telling a surface's fine texture from the misfit of a feature on it.

use crate::geometry::{Aabb2, Grid, Vec2};

/// How much of each rest stays on the base, given the `usual` size of rests round the feature. Where they are no
/// stronger than that, they are the surface's own. Where they are, the excess is the feature's: a Wiener filter.
pub fn textures(bounds: Aabb2, rests: &[(Vec2, f64)], usual: f64) -> Vec<f64> {
    let grid = Grid::covering(bounds, (rests.len() / 4).clamp(16, 4000));
    let mut sums = vec![Vec2::zeros(); grid.len()];
    for &(place, rest) in rests.iter().filter(|(_, rest)| *rest != 0.0) {
        sums[grid.cell_of(place)] += Vec2::new(rest * rest, 1.0);
    }
    grid.blur(&mut sums, 1);
    let kept = |&(place, rest): &(Vec2, f64)| {
        let (sum, variance) = (sums[grid.cell_of(place)], usual * usual);
        // A real texture is patchy, and strays to several times its usual variance.
        let excess = (sum.x / sum.y.max(1e-9) - 6.0 * variance).max(0.0);
        rest * variance / (variance + excess).max(f64::MIN_POSITIVE)
    };
    rests.iter().map(kept).collect()
}
