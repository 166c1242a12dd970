//! Putting new triangles into a mesh in place of old ones, with everything that the old ones carried.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::geometry::{
    CornerValues, Descent, Mesh, MeshTopology, SurfacePoint, SurfaceView, Triangle, Vec2, Vec3, blend, corners,
    edges_of, unit_normal,
};

/// New triangles for parts of a surface. Vertex numbers past the mesh's own name the new vertices.
#[derive(Debug, Default)]
pub struct Splice {
    /// Triangles of the surface.
    pub removed: FxHashSet<u32>,
    /// Each with whether it lies off the old surface.
    pub vertices: Vec<(Vec3, bool)>,
    pub triangles: Vec<Graft>,
}

/// A new triangle.
#[derive(Debug)]
pub struct Graft {
    pub vertices: Triangle,
    /// Where each corner gets its texture coordinates, normal and colour from. The first also gives the group and material.
    pub sources: [SurfacePoint; 3],
}

/// A triangle's face, and its three places in the mesh's `corners`.
type Origin = (u32, Triangle);

impl Mesh {
    /// The edges of `surface` across which texture coordinates, colours, groups or materials change. Ends ascend.
    pub(crate) fn seams(&self, surface: &MeshTopology) -> FxHashSet<[u32; 2]> {
        let mut seams = FxHashSet::default();
        if self.uvs.indices.is_empty()
            && self.sections.iter().all(|section| section.first_face == 0)
            && (self.colours.is_empty() || surface.twins.is_empty())
        {
            return seams;
        }
        let (origins, _) = self.origins(surface);
        let carried = |triangle: u32, vertex: u32| {
            let (face, at) = origins[triangle as usize];
            let corner = at[surface.triangles[triangle as usize].iter().position(|&other| other == vertex)?] as usize;
            let uv = self.uvs.index_at(corner).map(|index| self.uvs.values[index]);
            let section = self.sections.partition_point(|section| section.first_face <= face);
            Some((uv, self.colours.get(self.corners[corner] as usize), section))
        };
        for (triangle, &own) in (0..).zip(&surface.triangles) {
            for [from, to] in edges_of(own).into_iter().filter(|[from, to]| from < to) {
                let differs = |&other: &u32| {
                    surface.triangles[other as usize].contains(&to)
                        && [from, to].iter().any(|&end| carried(other, end) != carried(triangle, end))
                };
                seams.extend(surface.fan(from).iter().any(differs).then_some([from, to]));
            }
        }
        seams
    }

    /// Those of each triangle of `surface`. Then the faces that it leaves out as
    /// doubles, each with the triangle that it repeats.
    pub(crate) fn origins(&self, surface: &MeshTopology) -> (Vec<Origin>, Vec<(u32, u32)>) {
        let standing = surface.standing();
        let mut origins = Vec::with_capacity(surface.triangles.len());
        for (face, range) in (0..).zip(self.faces()) {
            let cut = self.cut_face(range).map(|own| own.map(|corner| corner as u32));
            let kept =
                cut.filter(|&own| !crate::geometry::is_collapsed(corners(&standing, corners(&self.corners, own))));
            origins.extend(kept.map(|own| (face, own)));
        }
        let hidden = &surface.repairs.hidden;
        surface
            .repairs
            .flipped
            .ones()
            .for_each(|triangle| origins[triangle].1 = crate::geometry::reversed(origins[triangle].1));
        let number = |before: u32| before - hidden.partition_point(|(other, _)| *other < before) as u32;
        let double = |&(own, original): &(u32, Option<u32>)| Some((origins[own as usize].0, number(original?)));
        let (doubles, mut numbers) = (hidden.iter().filter_map(double).collect(), 0..);
        origins.retain(|_| hidden.binary_search_by_key(&numbers.next(), |(own, _)| Some(*own)).is_err());
        (origins, doubles)
    }

    /// This mesh with its vertices at `positions`, and `splice` made in its `surface`. Faces keep their order.
    pub(crate) fn spliced(&self, surface: &MeshTopology, mut positions: Vec<Vec3>, splice: &Splice) -> Self {
        for &(follower, leader) in self.attributes.cloud.iter().flat_map(|cloud| &cloud.followers) {
            let shift = positions[leader as usize] - self.positions[leader as usize];
            positions[follower as usize] += shift;
        }
        let mut moved: Vec<bool> = positions.iter().zip(&self.positions).map(|(now, then)| now != then).collect();
        moved.extend(splice.vertices.iter().map(|(_, is_off)| is_off));
        positions.extend(splice.vertices.iter().map(|(point, _)| point));
        let is_regrown = !(splice.triangles.is_empty() && splice.removed.is_empty());
        let mut mesh =
            if is_regrown { self.regrown(surface, positions, splice) } else { Self { positions, ..self.clone() } };
        mesh.renew_normals(&moved);
        if is_regrown {
            mesh.reuse_vertices_dropped_from(self);
        }
        mesh
    }

    fn regrown(&self, surface: &MeshTopology, positions: Vec<Vec3>, splice: &Splice) -> Self {
        let (origins, doubles) = self.origins(surface);
        let mut grafts: FxHashMap<u32, Vec<&Graft>> = FxHashMap::default();
        splice
            .triangles
            .iter()
            .for_each(|graft| grafts.entry(origins[graft.sources[0].triangle as usize].0).or_default().push(graft));
        let mut broken: FxHashSet<u32> = splice.removed.iter().map(|&triangle| origins[triangle as usize].0).collect();
        broken.extend(doubles.iter().filter(|(_, original)| splice.removed.contains(original)).map(|(face, _)| face));

        // A face without area would keep a replaced vertex alive, away from the new surface.
        let standing = surface.standing();
        let is_replaced = |&vertex: &u32| {
            let fan = surface.fan(standing[vertex as usize]);
            !fan.is_empty() && fan.iter().all(|triangle| splice.removed.contains(triangle))
        };
        let is_left_behind = |own: &[u32]| {
            own.try_into().is_ok_and(|triangle| crate::geometry::is_collapsed(corners(&standing, triangle)))
                && own.iter().any(is_replaced)
        };
        let mut writer = Writer::new(self, SurfaceView { surface, points: &self.positions }, &origins, positions);
        let (mut starts, mut lineage) = (Vec::with_capacity(self.face_ends.len() + 1), Vec::new());
        for (face, range) in (0..).zip(self.faces()) {
            starts.push(writer.mesh.face_ends.len() as u32);
            if broken.contains(&face) {
                let own = origins.partition_point(|origin| origin.0 < face)
                    ..origins.partition_point(|origin| origin.0 <= face);
                let left = own.filter(|&triangle| !splice.removed.contains(&(triangle as u32)));
                left.for_each(|triangle| writer.copy_face(origins[triangle].1.map(|corner| corner as usize)));
            } else if !is_left_behind(&self.corners[range.clone()]) {
                writer.copy_face(range);
                lineage.extend(self.attributes.project.as_ref().map(|project| project.descent(face as usize)));
            }
            grafts.get(&face).into_iter().flatten().for_each(|graft| writer.graft(graft));
            if let Some(project) = &self.attributes.project {
                lineage
                    .resize(writer.mesh.face_ends.len(), Descent { is_whole: false, ..project.descent(face as usize) });
            }
        }
        let mut mesh = writer.mesh;
        if let Some(project) = &mut mesh.attributes.project {
            project.lineage = lineage;
        }
        starts.push(mesh.face_ends.len() as u32);
        mesh.sections.iter_mut().for_each(|s| s.first_face = starts[(s.first_face as usize).min(starts.len() - 1)]);
        mesh
    }

    /// New vertices take the numbers of those that no face uses any more, so that the others keep theirs
    /// unless more are dropped than added.
    fn reuse_vertices_dropped_from(&mut self, old: &Self) {
        let mut is_dropped = vec![false; self.positions.len()];
        old.corners.iter().for_each(|&vertex| is_dropped[vertex as usize] = true);
        self.corners.iter().for_each(|&vertex| is_dropped[vertex as usize] = false);
        let mut new = old.positions.len()..self.positions.len();
        let mut order: Vec<usize> = (0..old.positions.len())
            .filter_map(|vertex| if is_dropped[vertex] { new.next() } else { Some(vertex) })
            .collect();
        order.extend(new);
        let mut numbers = vec![0; self.positions.len()];
        order.iter().zip(0..).for_each(|(&vertex, number)| numbers[vertex] = number);
        self.corners.iter_mut().for_each(|vertex| *vertex = numbers[*vertex as usize]);
        self.positions = order.iter().map(|&vertex| self.positions[vertex]).collect();
        self.colours = order.iter().filter_map(|&vertex| self.colours.get(vertex).copied()).collect();
        if let Some(cloud) = &mut self.attributes.cloud {
            std::sync::Arc::make_mut(cloud).followers.clear();
            self.normals.values =
                order.iter().map(|&vertex| self.normals.values.get(vertex).copied().unwrap_or_default()).collect();
            let uv = |&vertex: &usize| self.uvs.values.get(vertex).copied().unwrap_or_default();
            self.uvs.values = order.iter().filter(|_| !self.uvs.values.is_empty()).map(uv).collect();
        }
    }
}

/// Writes faces one after another.
struct Writer<'a> {
    old: &'a Mesh,
    view: SurfaceView<'a>,
    origins: &'a [Origin],
    mesh: Mesh,
    /// The values made so far at each vertex. There are several on a seam.
    made_uvs: FxHashMap<u32, Vec<u32>>,
    made_normals: FxHashMap<u32, Vec<u32>>,
}

impl<'a> Writer<'a> {
    fn new(old: &'a Mesh, view: SurfaceView<'a>, origins: &'a [Origin], positions: Vec<Vec3>) -> Self {
        let mut colours = old.colours.clone();
        colours.resize(if colours.is_empty() { 0 } else { positions.len() }, [0.0; 4]);
        let mesh = Mesh {
            positions,
            colours,
            uvs: CornerValues { values: old.uvs.values.clone(), indices: Vec::new() },
            normals: CornerValues { values: old.normals.values.clone(), indices: Vec::new() },
            sections: old.sections.clone(),
            precision: old.precision,
            attributes: old.attributes.clone(),
            ..Mesh::default()
        };
        Self { old, view, origins, mesh, made_uvs: FxHashMap::default(), made_normals: FxHashMap::default() }
    }

    fn copy_face(&mut self, corners: impl IntoIterator<Item = usize>) {
        corners.into_iter().for_each(|corner| self.copy_corner(corner));
        self.mesh.end_face();
    }

    fn copy_corner(&mut self, corner: usize) {
        let at = self.mesh.corners.len();
        self.mesh.corners.push(self.old.corners[corner]);
        self.old.uvs.index_at(corner).into_iter().for_each(|index| self.mesh.uvs.assign(at, index as u32));
        self.old.normals.index_at(corner).into_iter().for_each(|index| self.mesh.normals.assign(at, index as u32));
    }

    fn graft(&mut self, graft: &Graft) {
        let (first, facing) = (self.mesh.corners.len(), unit_normal(corners(&self.mesh.positions, graft.vertices)));
        for (vertex, source) in graft.vertices.into_iter().zip(graft.sources) {
            let from = self.origins[source.triangle as usize].1;
            match self.view.triangle(source.triangle).iter().position(|&corner| corner == vertex) {
                Some(corner) => self.copy_corner(from[corner] as usize),
                None => self.blend_corner(vertex, from, source.weights),
            }
        }
        self.mesh.end_face();
        // The wall of a hole lies nowhere near the way that its source faces.
        let normals = &mut self.mesh.normals;
        for corner in first..first + 3 {
            if normals
                .index_at(corner)
                .is_some_and(|own| normals.values[own].dot(&facing) < 0.5 * normals.values[own].norm())
            {
                normals.indices[corner] = normals.values.len() as u32;
                normals.values.push(facing);
            }
        }
    }

    fn blend_corner(&mut self, vertex: u32, from: Triangle, weights: [f64; 3]) {
        let (old, at) = (self.old, self.mesh.corners.len());
        self.mesh.corners.push(vertex);
        if !old.colours.is_empty() && vertex as usize >= old.positions.len() {
            let colours = corners(&old.colours, corners(&old.corners, from))
                .map(|c| crate::geometry::Vec4::from(c.map(f64::from)));
            self.mesh.colours[vertex as usize] = blend(colours, weights).cast::<f32>().into();
        }
        if let Some(uvs) = old.uvs.at_corners(from) {
            let uv = blend(uvs.map(Vec2::from), weights);
            let is_same = |other: &[f64; 2]| (Vec2::from(*other) - uv).amax() < 1e-7;
            self.mesh.uvs.assign_shared(at, uv.into(), self.made_uvs.entry(vertex).or_default(), is_same);
        }
        if let Some(normals) = old.normals.at_corners(from) {
            let normal = blend(normals, weights).try_normalize(0.0).unwrap_or(normals[0]);
            let is_same = |other: &Vec3| (other - normal).amax() < 1e-7;
            self.mesh.normals.assign_shared(at, normal, self.made_normals.entry(vertex).or_default(), is_same);
        }
    }
}
