//! One mesh from all that a package's build places.

use std::rc::Rc;
use std::sync::Arc;

use nalgebra::Matrix4;
use rustc_hash::FxHashMap;

use super::START;
use super::package::Package;
use super::part::{Group, Object, Part, Placement};
use super::xml::each_element;
use crate::files::materials::Material;
use crate::files::mesh::colour::{self, Colour};
use crate::files::source::Source;
use crate::files::{Parsed, text};
use crate::geometry::{FaceGroupKind, Mesh, SidecarFile, Triangle, Units, reversed};

const DEEPEST: usize = 32;
/// Placing an object many times may add this many vertices, triangles and objects to those that the file holds.
const MOST_REPEATED: usize = 10_000_000;
const MOST_MATERIALS: usize = 10_000;

/// A part, a group in it, and a place in that.
type Entry = (*const Part, u32, usize);

struct Assembly<'a> {
    package: Package<'a>,
    parts: FxHashMap<String, Rc<Part>>,
    mesh: Mesh,
    materials: Vec<Material>,
    /// The number among those of each entry that has been used, and that of the last face's.
    numbers: FxHashMap<Entry, Option<usize>>,
    material: Option<usize>,
    /// For each corner, as far as any has one.
    colours: Vec<Option<Colour>>,
    /// Where the UVs of each part's groups begin.
    uvs: FxHashMap<(*const Part, u32), usize>,
    /// How many objects have had each name.
    names: FxHashMap<String, usize>,
}

pub fn read(source: Source<'_>) -> Parsed<Mesh> {
    let (progress, bytes) = (source.progress, source.bytes()?);
    let mut package = Package::open(&bytes, progress)?;
    let root = root_of(&mut package)?;
    let (parts, mesh, materials, numbers, material, colours, uvs, names) = Default::default();
    let mut assembly = Assembly { package, parts, mesh, materials, numbers, material, colours, uvs, names };
    let (part, mut placed) = (assembly.part(&root)?, Vec::new());
    assembly.mesh.attributes.units = part.units;
    part.build.iter().try_for_each(|item| assembly.list(&root, item, 0, &mut placed))?;

    let weight = |object: &Object| 100 + object.vertices.len() + object.triangles.len() + 3 * object.properties.len();
    let held: usize = assembly.parts.values().flat_map(|part| part.objects.values()).map(weight).sum();
    if placed.iter().map(|(part, own)| weight(&part.objects[&own.object])).sum::<usize>() > held + MOST_REPEATED {
        return Err(TOO_OFTEN.into());
    }
    placed.iter().try_for_each(|(part, own)| assembly.place(part, &part.objects[&own.object], own.transform))?;
    Ok(assembly.finish())
}

const TOO_OFTEN: &str = "it places its objects so often that they would fill the memory";

fn root_of(package: &mut Package<'_>) -> Parsed<String> {
    let (mut root, relationships) = (None, "_rels/.rels");
    if package.has(relationships) {
        each_element(&text::decode(&package.unpack(relationships)?), package.progress, |element| {
            root = root.take().or(element.text("Target").filter(|_| element.raw("Type") == Some(START)));
            Ok(())
        })?;
    }
    let usual = Some("3D/3dmodel.model".to_string()).filter(|name| package.has(name));
    root.or(usual).ok_or("it is an archive with no 3MF model; unpack it, and open the mesh".into())
}

impl Assembly<'_> {
    fn part(&mut self, name: &str) -> Parsed<Rc<Part>> {
        if !self.parts.contains_key(name) {
            let bytes = self.package.unpack(name)?;
            let part = Part::read(&text::decode(&bytes), self.package.progress);
            let part = part.map_err(|cause| format!("{}, {cause}", text::quoted(name)))?;
            part.passed_over.iter().for_each(|what| self.mesh.attributes.pass_over(*what));
            self.parts.insert(name.into(), Rc::new(part));
        }
        Ok(self.parts[name].clone())
    }

    /// Adds to `placed` an object and its components, each with its whole transform.
    fn list(
        &mut self,
        home: &str,
        own: &Placement,
        depth: usize,
        placed: &mut Vec<(Rc<Part>, Placement)>,
    ) -> Parsed<()> {
        let home = own.path.as_deref().unwrap_or(home);
        let part = self.part(home)?;
        let object =
            part.objects.get(&own.object).ok_or(format!("it places object {}, which it does not have", own.object))?;
        if depth > DEEPEST {
            return Err(format!(
                "object {} is among its own components, or nested more than {DEEPEST} deep",
                own.object
            ));
        } else if 100 * placed.len() > MOST_REPEATED {
            return Err(TOO_OFTEN.into());
        }
        placed.push((part.clone(), Placement { path: None, ..*own }));
        object.components.iter().try_for_each(|inner| {
            self.list(
                home,
                &Placement { transform: own.transform * inner.transform, ..inner.clone() },
                depth + 1,
                placed,
            )
        })
    }

    fn place(&mut self, part: &Part, object: &Object, transform: Matrix4<f64>) -> Parsed<()> {
        self.package.progress.report("Assembling", None)?;
        let length = |units: Option<Units>| units.map_or(1.0, Units::in_millimetres);
        let (first, scale) =
            (self.mesh.positions.len() as u32, length(part.units) / length(self.mesh.attributes.units));
        for vertex in &object.vertices {
            let point = (transform * (vertex * scale).push(1.0)).xyz();
            text::check_point(point)?;
            self.mesh.positions.push(point);
        }
        if !object.triangles.is_empty() && (first > 0 || !object.name.is_empty()) {
            // Two of one name would be one object.
            let count = *self.names.entry(object.name.clone()).and_modify(|count| *count += 1).or_insert(1);
            let name = match object.name.as_str() {
                "" => format!("object {}", self.mesh.sections.len() + 1),
                name if count > 1 => format!("{name} ({count})"),
                name => name.into(),
            };
            self.mesh.begin(FaceGroupKind::Object, name);
        }
        let is_mirrored = transform.determinant() < 0.0;
        let turned = |triangle: Triangle| if is_mirrored { reversed(triangle) } else { triangle };
        for (k, &triangle) in object.triangles.iter().enumerate() {
            let property = object.properties.get(k).copied().flatten();
            let material = property.map_or(Ok(None), |(id, places)| self.dress(part, id, turned(places)))?;
            if std::mem::replace(&mut self.material, material) != material {
                self.mesh.begin(FaceGroupKind::Material, material.map_or("", |number| &self.materials[number].name));
            }
            self.mesh.corners.extend(turned(triangle).map(|vertex| first + vertex));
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
                return Ok(self.remembered((part, id, places[0]), |own| own.number_of(all[places[0]].clone())));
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

    /// Names need not differ in 3MF, but they must in a material file.
    fn number_of(&mut self, mut material: Material) -> Option<usize> {
        material.name = text::on_one_line(material.name.trim());
        self.materials.iter().position(|known| *known == material).or_else(|| {
            if self.materials.len() == MOST_MATERIALS {
                self.mesh.attributes.pass_over(format!("all but {MOST_MATERIALS} of its materials"));
                return None;
            }
            if material.name.is_empty() || self.materials.iter().any(|known| known.name == material.name) {
                material.name += &format!("_{}", self.materials.len() + 1);
            }
            self.materials.push(material);
            Some(self.materials.len() - 1)
        })
    }

    fn textured(&mut self, path: &str) -> Option<usize> {
        let name = text::on_one_line(path.trim_start_matches(['/', '-', ' ']));
        if self.mesh.image(&name).is_none() {
            let bytes =
                self.package.unpack(path).map_err(|_| self.mesh.attributes.pass_over("a damaged texture")).ok()?;
            self.mesh.attributes.images.push(SidecarFile { name: name.clone(), bytes: Arc::new(bytes) });
        }
        let stem: String =
            name.rsplit('/').next().unwrap_or_default().chars().take_while(|c| *c != '.').take(60).collect();
        self.number_of(Material { colour: [1.0; 4], texture: Some(name.clone()), ..Material::plain(&stem) })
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
        mesh.define(&materials);
        mesh
    }
}
