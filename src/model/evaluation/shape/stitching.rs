//! One piece from clusters that share nothing but large triangles.

use std::sync::Arc;

use super::feature_tree::ascending;
use crate::geometry::{Aabb3, MeshTopology, Replacement, stitch};
use crate::model::evaluation::host_surface::{HostSurface, Provenance};
use crate::model::evaluation::piece::Piece;

/// `None` if they cannot be put together, and so must be evaluated as one.
pub fn stitched(base: &Arc<HostSurface>, clusters: &[Arc<Piece>]) -> Option<Piece> {
    let provenances: Vec<&Provenance> =
        clusters.iter().map(|cluster| cluster.top.raised.as_ref()).collect::<Option<_>>()?;
    let replacements = clusters.iter().zip(&provenances).map(|(cluster, raised)| Replacement {
        region: &cluster.region,
        view: cluster.top.view(),
        originals: raised.origins.iter().map(|origin| origin.vertex).collect(),
    });
    let whole = stitch(base.view(), &Vec::from_iter(replacements), |ends| base.mark(ends).is_some(), base.precision)?;
    let raised = Provenance {
        feet: whole.sources.iter().map(|&(cluster, vertex)| provenances[cluster].feet[vertex as usize]).collect(),
        origins: whole.sources.iter().map(|&(cluster, vertex)| provenances[cluster].origins[vertex as usize]).collect(),
        marks: Default::default(),
    };
    let top = base.piece(MeshTopology::from_triangles(whole.points.len(), whole.triangles), whole.points, raised);
    Some(Piece {
        levels: clusters.iter().flat_map(|cluster| cluster.levels.clone()).collect(),
        cuts: clusters.iter().flat_map(|cluster| cluster.cuts.clone()).collect(),
        aabb: Aabb3::of(clusters.iter().flat_map(|cluster| [cluster.aabb.low, cluster.aabb.high])),
        top: Arc::new(top),
        ..Piece::bare(base, ascending(clusters.iter().flat_map(|cluster| &cluster.region).copied().collect()))
    })
}
