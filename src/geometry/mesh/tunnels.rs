//! Paths that lead through every tunnel of a surface: a tree-cotree decomposition (Eppstein, 2003).

use crate::geometry::{MeshTopology, edges_of};

/// Each is a list of vertices joined by edges. Any loop round a tunnel crosses one of them. A surface without tunnels has none.
pub fn paths_through_tunnels(surface: &MeshTopology) -> Vec<Vec<u32>> {
    let parents = spanning_forest(surface);
    // One more than the triangles stands for whatever lies beyond open edges.
    let outside = surface.triangles.len() as u32;
    let mut leaders: Vec<u32> = (0..=outside).collect();
    let (mut paths, mut is_walked) = (Vec::new(), vec![false; parents.len()]);
    for (triangle, &corners) in (0..).zip(&surface.triangles) {
        for [from, to] in edges_of(corners) {
            if parents[from as usize] == to || parents[to as usize] == from {
                continue;
            }
            let across = surface.triangle_along(to, from).unwrap_or(outside);
            if across < triangle {
                continue;
            }
            let [one, other] = [triangle, across].map(|member| leader_of(&mut leaders, member));
            leaders[one.min(other) as usize] = one.max(other);
            if one == other {
                let [mut path, onwards] = [from, to].map(|end| towards_root(end, &parents, &mut is_walked));
                path.reverse();
                paths.push([path, onwards].concat());
            }
        }
    }
    paths
}

/// For each vertex, the next on a shortest way to the root of its part. A root is its own.
fn spanning_forest(surface: &MeshTopology) -> Vec<u32> {
    let (mut parents, mut waiting) = (vec![u32::MAX; surface.vertex_count()], std::collections::VecDeque::new());
    for root in 0..parents.len() as u32 {
        waiting.extend((parents[root as usize] == u32::MAX).then(|| {
            parents[root as usize] = root;
            root
        }));
        while let Some(vertex) = waiting.pop_front() {
            for next in surface.neighbours(vertex) {
                if parents[next as usize] == u32::MAX {
                    parents[next as usize] = vertex;
                    waiting.push_back(next);
                }
            }
        }
    }
    parents
}

fn leader_of(leaders: &mut [u32], mut member: u32) -> u32 {
    while leaders[member as usize] != member {
        leaders[member as usize] = leaders[leaders[member as usize] as usize];
        member = leaders[member as usize];
    }
    member
}

/// As far as no earlier path has gone.
fn towards_root(start: u32, parents: &[u32], is_walked: &mut [bool]) -> Vec<u32> {
    let onwards = |&vertex: &u32| {
        let parent = parents[vertex as usize];
        (!std::mem::replace(&mut is_walked[vertex as usize], true) && parent != vertex).then_some(parent)
    };
    std::iter::successors(Some(start), onwards).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::fixtures::lathe;

    #[test]
    fn a_ring_has_two_and_a_ball_none() {
        let ring = lathe(&[(1.0, 1.0), (2.0, 1.0), (2.0, 0.0), (1.0, 0.0), (1.0, 1.0)], 12);
        let ball = lathe(&[(0.0, 1.0), (2.0, 1.0), (2.0, 0.0), (0.0, 0.0)], 12);
        assert_eq!([ring, ball].map(|mesh| paths_through_tunnels(&MeshTopology::of(&mesh)).len()), [2, 0]);
    }
}
