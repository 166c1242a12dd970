//! One mesh from all that a package's build places.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::build::{Build, Volume};
use super::part::{Group, Part};
use crate::files::archive::{Archive, key};
use crate::files::materials::{Material, Materials};
use crate::files::mesh::colour::{self, Colour};
use crate::files::mesh::objects::ObjectNames;
use crate::files::{Parsed, text};
use crate::geometry::{Body, FaceGroupKind, Helper, Mesh, Project, SidecarFile, Triangle, Vec3};

/// A part, a group in it, and a place in that.
type Entry = (*const Part, u32, usize);

struct Assembly<'a> {
    archive: Archive<'a>,
    mesh: Mesh,
    materials: Materials,
    /// The number among those of each entry that has been used, and that of the last face's.
    numbers: FxHashMap<Entry, Option<usize>>,
    material: Option<usize>,
    /// For each corner, as far as any has one.
    colours: Vec<Option<Colour>>,
    /// Where the UVs of each part's groups begin.
    uvs: FxHashMap<(*const Part, u32), usize>,
    names: ObjectNames,
}

/// `bytes` are those of the `archive`, whose model is `root`.
pub fn read(mut archive: Archive<'_>, root: &str, bytes: &[u8]) -> Parsed<Mesh> {
    let build = Build::read(&mut archive, root)?;
    let has_extras = has_extras(&build, &archive);
    let (mesh, materials, numbers, material, colours, uvs, names) = Default::default();
    let mut assembly = Assembly { archive, mesh, materials, numbers, material, colours, uvs, names };
    let (mut bodies, mut helpers) = (Vec::new(), Vec::new());
    for volume in &build.volumes {
        assembly.archive.progress.report("Assembling", None)?;
        let (vertices, triangles) = volume.own_mesh();
        let points = Vec::from_iter(vertices.into_iter().map(|vertex| volume.point(vertex)));
        points.iter().try_for_each(|&point| text::check_point(point))?;
        let triangles = Vec::from_iter(triangles.into_iter().map(|own| volume.turned(own)));
        match volume.role {
            Some(role) => helpers.push(Helper {
                name: volume.name.clone(),
                role,
                item: volume.item,
                place: bodies.len(),
                points,
                triangles,
            }),
            None => {
                assembly.place(volume, points, &triangles)?;
                bodies.push(Body { item: volume.item, end: assembly.mesh.face_ends.len() as u32 });
            }
        }
    }
    if build.volumes.is_empty() && assembly.archive.names.iter().any(|name| name.ends_with(".gcode")) {
        return Err("it holds only G-code for a printer; open the model or the project that it was sliced from".into());
    }
    let mut mesh = assembly.finish();
    if bodies.is_empty() && !helpers.is_empty() {
        return Err("it holds only helper volumes, and nothing that would be printed".into());
    }
    let mut unread = Vec::from_iter(build.parts.values().flat_map(|part| &part.passed_over).copied());
    unread.sort_unstable();
    unread.extend(build.has_stale_settings.then_some("the roles of volumes that do not fit its triangles"));
    unread.into_iter().for_each(|what| mesh.attributes.pass_over(what));
    mesh.attributes.units = Some(build.units);
    mesh.attributes.project = ((has_extras || !helpers.is_empty()) && !mesh.face_ends.is_empty()).then(|| Project {
        archive: SidecarFile { name: "project.3mf".into(), bytes: Arc::new(bytes.to_vec()) },
        units: build.units,
        bodies,
        helpers: Arc::new(helpers),
        lineage: Vec::new(),
    });
    Ok(mesh)
}

/// Whether the package holds more than a mesh can: metadata, other programs' marks, or further files.
fn has_extras(build: &Build, archive: &Archive<'_>) -> bool {
    let textures = Vec::from_iter(build.parts.values().flat_map(|part| part.textures.values()).map(|path| key(path)));
    let is_read = |name: String| {
        name == "[content_types].xml"
            || name.ends_with(".rels")
            || build.parts.contains_key(&name)
            || textures.contains(&name)
    };
    build.parts.values().any(|part| part.has_extras) || !archive.names.iter().map(|name| key(name)).all(is_read)
}

impl Assembly<'_> {
    fn place(&mut self, volume: &Volume, points: Vec<Vec3>, triangles: &[Triangle]) -> Parsed<()> {
        let first = self.mesh.positions.len() as u32;
        self.mesh.positions.extend(points);
        if !triangles.is_empty() {
            self.names.begin(&mut self.mesh, &volume.name);
        }
        for (number, triangle) in volume.triangles.clone().zip(triangles) {
            let property = volume.object().properties.get(number).copied().flatten();
            let material =
                property.map_or(Ok(None), |(id, places)| self.dress(&volume.part, id, volume.turned(places)))?;
            if std::mem::replace(&mut self.material, material) != material {
                self.mesh.begin(FaceGroupKind::Material, material.map_or("", |number| &self.materials.0[number].name));
            }
            self.mesh.corners.extend(triangle.map(|vertex| first + vertex));
            self.mesh.end_face();
        }
        Ok(())
    }

    /// Gives the next face's corners their `places` in the group `id`, and returns its material.
    fn dress(&mut self, part: &Part, id: u32, places: Triangle) -> Parsed<Option<usize>> {
        let lacking = || format!("a triangle uses a property of resource {id}, which it does not have");
        let (places, corner) = (places.map(|place| place as usize), self.mesh.corners.len());
        let highest = places[0].max(places[1]).max(places[2]);
        match part.groups.get(&id).ok_or_else(lacking)? {
            Group::Materials(all) if highest < all.len() => {
                return Ok(self.remembered((part, id, places[0]), |own| {
                    own.materials.add(all[places[0]].clone(), &mut own.mesh)
                }));
            }
            Group::Colours(all) if highest < all.len() => {
                self.colours.resize(corner, None);
                self.colours.extend(places.map(|place| Some(all[place])));
            }
            Group::Uvs(texture, all) if highest < all.len() => {
                let values = &mut self.mesh.uvs.values;
                let start = *self.uvs.entry((part, id)).or_insert_with(|| (values.len(), values.extend(all)).0);
                (corner..).zip(places).for_each(|(corner, place)| self.mesh.uvs.assign(corner, (start + place) as u32));
                return Ok(self.remembered((part, id, 0), |own| own.textured(part.textures.get(texture)?)));
            }
            Group::Mixed => self.mesh.attributes.pass_over("mixed materials"),
            _ => return Err(lacking()),
        }
        Ok(None)
    }

    fn remembered(&mut self, entry: Entry, find: impl FnOnce(&mut Self) -> Option<usize>) -> Option<usize> {
        let number = self.numbers.get(&entry).copied().unwrap_or_else(|| find(self));
        self.numbers.insert(entry, number);
        number
    }

    fn textured(&mut self, path: &str) -> Option<usize> {
        let name = text::on_one_line(path.trim_start_matches(['/', '-', ' ']));
        if self.mesh.image(&name).is_none() {
            let bytes =
                self.archive.unpack(path).map_err(|_| self.mesh.attributes.pass_over("a damaged texture")).ok()?;
            self.mesh.attributes.images.push(SidecarFile { name: name.clone(), bytes: Arc::new(bytes) });
        }
        let stem: String =
            name.rsplit('/').next().unwrap_or_default().chars().take_while(|c| *c != '.').take(60).collect();
        self.materials
            .add(Material { colour: [1.0; 4], texture: Some(name.clone()), ..Material::plain(&stem) }, &mut self.mesh)
    }

    /// Colours go to the vertices if the corners at each agree, and otherwise to the faces.
    fn finish(self) -> Mesh {
        let Self { mut mesh, materials, colours, .. } = self;
        let mut at_vertices = vec![None; if colours.is_empty() { 0 } else { mesh.positions.len() }];
        let agrees = |(&vertex, own): (&u32, Option<Colour>)| *at_vertices[vertex as usize].get_or_insert(own) == own;
        let is_flat = |own: &[Option<Colour>]| own.iter().all(|colour| *colour == own[0]);
        // Where painted faces meet bare ones, the paint must not run, unless the faces cannot hold it.
        let mut corners = mesh.corners.iter().zip(colours.iter().copied().chain(std::iter::repeat(None)));
        let is_shaded = !colours.chunks(3).all(is_flat);
        if colours.is_empty() || corners.by_ref().filter(|(_, own)| own.is_some() || !is_shaded).all(agrees) {
            mesh.colours = at_vertices.into_iter().map(|colour| colour.flatten().unwrap_or([1.0; 4])).collect();
        } else {
            let mut last = None;
            for (first_face, own) in (0..).zip(colours.chunks(3).chain([&[None][..]])).take(mesh.face_ends.len()) {
                if !is_flat(own) {
                    mesh.attributes.pass_over("colours that change within a face");
                }
                if std::mem::replace(&mut last, own[0]) != own[0] {
                    let name = own[0].map(colour::hex).unwrap_or_default();
                    mesh.sections.push(crate::geometry::FaceGroup { first_face, kind: FaceGroupKind::Colour, name });
                }
            }
            mesh.sections.sort_by_key(|section| section.first_face);
        }
        mesh.define(&materials.0);
        mesh
    }
}
