//! One piece from parts that share nothing but large triangles.

use std::sync::Arc;

use super::feature_tree::ascending;
use crate::geometry::{Aabb3, MeshTopology, Replacement, stitch};
use crate::model::evaluation::host_surface::{HostSurface, Provenance};
use crate::model::evaluation::piece::Piece;

/// `None` if they cannot be put together, and so must be evaluated as one.
pub fn stitched(base: &Arc<HostSurface>, parts: &[Arc<Piece>]) -> Option<Piece> {
    let provenances: Vec<&Provenance> = parts.iter().map(|part| part.top.raised.as_ref()).collect::<Option<_>>()?;
    let replacements = parts.iter().zip(&provenances).map(|(part, raised)| Replacement {
        region: &part.region,
        view: part.top.view(),
        originals: raised.origins.iter().map(|origin| origin.vertex).collect(),
    });
    let whole = stitch(base.view(), &Vec::from_iter(replacements), |ends| base.mark(ends).is_some(), base.precision)?;
    let raised = Provenance {
        feet: whole.sources.iter().map(|&(part, vertex)| provenances[part].feet[vertex as usize]).collect(),
        origins: whole.sources.iter().map(|&(part, vertex)| provenances[part].origins[vertex as usize]).collect(),
        marks: Default::default(),
    };
    let top = base.piece(MeshTopology::from_triangles(whole.points.len(), whole.triangles), whole.points, raised);
    Some(Piece {
        levels: parts.iter().flat_map(|part| part.levels.clone()).collect(),
        cuts: parts.iter().flat_map(|part| part.cuts.clone()).collect(),
        aabb: Aabb3::of(parts.iter().flat_map(|part| [part.aabb.low, part.aabb.high])),
        top: Arc::new(top),
        ..Piece::bare(base, ascending(parts.iter().flat_map(|part| &part.region).copied().collect()))
    })
}
