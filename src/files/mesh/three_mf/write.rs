//! Writing a package.

use std::io::{self, Write};

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::xml::escaped;
use super::{CORE, MATERIALS, START};
use crate::files::archive::Packer;
use crate::files::materials::Material;
use crate::files::materials::pictures::portable_kind_of;
use crate::files::mesh::{colour, objects_of};
use crate::geometry::{FaceGroupKind, Mesh, MeshTopology, SidecarFile, is_collapsed};

const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
const OPC: &str = "http://schemas.openxmlformats.org/package/2006";
const TEXTURE: &str = "http://schemas.microsoft.com/3dmanufacturing/2013/01/3dtexture";
/// The ids of the base materials and of the colours. Each texture then takes two, and each object one.
const BASES: usize = 1;
const COLOURS: usize = 2;

/// What its triangles may refer to.
struct Palette<'a> {
    mesh: &'a Mesh,
    /// The first is for faces that have none. Each has the number of its picture.
    materials: Vec<(Material, Option<usize>)>,
    pictures: Vec<Picture<'a>>,
    /// Those of faces follow those of the vertices.
    face_colours: Vec<&'a str>,
    /// The place in its group of each material and each face colour.
    numbers: FxHashMap<(FaceGroupKind, &'a str), usize>,
}

struct Picture<'a> {
    image: &'a SidecarFile,
    path: String,
    /// The mesh's UVs that its faces use, ascending.
    uvs: Vec<usize>,
}

impl<'a> Palette<'a> {
    fn of(mesh: &'a Mesh) -> Self {
        let (defined, materials) = (mesh.materials(), vec![(Material::plain("default"), None)]);
        let mut palette =
            Self { mesh, materials, pictures: Vec::new(), face_colours: Vec::new(), numbers: FxHashMap::default() };
        for section in mesh.sections.iter().filter(|section| !section.name.is_empty()) {
            let key = (section.kind, section.name.as_str());
            if palette.numbers.contains_key(&key) {
                continue;
            } else if section.kind == FaceGroupKind::Colour {
                palette.numbers.insert(key, mesh.colours.len() + palette.face_colours.len());
                palette.face_colours.push(&section.name);
            } else if section.kind == FaceGroupKind::Material {
                let material = defined
                    .iter()
                    .find(|own| own.name == section.name)
                    .cloned()
                    .unwrap_or(Material::plain(&section.name));
                let picture = material.texture.as_ref().and_then(|name| palette.picture(mesh.image(name)?));
                palette.numbers.insert(key, palette.materials.len());
                palette.materials.push((material, picture));
            }
        }
        for (face, name) in mesh.faces().zip(mesh.names_of(FaceGroupKind::Material)) {
            let material = name.and_then(|name| palette.numbers.get(&(FaceGroupKind::Material, name)));
            if let Some(picture) = material.and_then(|&own| palette.materials[own].1) {
                palette.pictures[picture].uvs.extend(face.filter_map(|corner| mesh.uvs.index_at(corner)));
            }
        }
        // The first picture keeps those that none uses, so that a mesh with one keeps them all, in their order.
        let used: FixedBitSet = palette.pictures.iter().flat_map(|picture| &picture.uvs).copied().collect();
        let unused = (0..mesh.uvs.values.len()).filter(|&uv| !used.contains(uv));
        palette.pictures.iter_mut().take(1).for_each(|first| first.uvs.extend(unused.clone()));
        for Picture { uvs, .. } in &mut palette.pictures {
            // A group may not be empty.
            uvs.extend(uvs.is_empty().then_some(0));
            uvs.sort_unstable();
            uvs.dedup();
        }
        palette
    }

    fn picture(&mut self, image: &'a SidecarFile) -> Option<usize> {
        let kind = portable_kind_of(&image.bytes).filter(|_| !self.mesh.uvs.values.is_empty())?;
        self.pictures.iter().position(|known| known.image.name == image.name).or_else(|| {
            let path = format!("/3D/Textures/texture{}.{kind}", self.pictures.len() + 1);
            self.pictures.push(Picture { image, path, uvs: Vec::new() });
            Some(self.pictures.len() - 1)
        })
    }

    fn has_colours(&self) -> bool {
        self.mesh.colours.len() + self.face_colours.len() > 0
    }

    fn is_used(&self) -> bool {
        self.materials.len() > 1 || self.has_colours()
    }

    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.is_used() {
            writeln!(out, r#"<basematerials id="{BASES}">"#)?;
            for (Material { name, colour, .. }, _) in &self.materials {
                writeln!(out, r#"<base name="{}" displaycolor="{}"/>"#, escaped(name), colour::hex(*colour))?;
            }
            writeln!(out, "</basematerials>")?;
        }
        if self.has_colours() {
            writeln!(out, r#"<m:colorgroup id="{COLOURS}">"#)?;
            let of_faces = self.face_colours.iter().map(|name| colour::of_hex(name).unwrap_or([1.0; 4]));
            let mut all = self.mesh.colours.iter().copied().chain(of_faces);
            all.try_for_each(|own| writeln!(out, r#"<m:color color="{}"/>"#, colour::hex(own)))?;
            writeln!(out, "</m:colorgroup>")?;
        }
        for (id, Picture { image, path, uvs }) in (COLOURS + 1..).step_by(2).zip(&self.pictures) {
            writeln!(
                out,
                r#"<m:texture2d id="{id}" path="{path}" contenttype="image/{}"/>"#,
                portable_kind_of(&image.bytes).unwrap_or_default()
            )?;
            writeln!(out, r#"<m:texture2dgroup id="{}" texid="{id}">"#, id + 1)?;
            uvs.iter()
                .map(|&own| self.mesh.uvs.values[own])
                .try_for_each(|[u, v]| writeln!(out, r#"<m:tex2coord u="{u}" v="{v}"/>"#))?;
            writeln!(out, "</m:texture2dgroup>")?;
        }
        Ok(())
    }

    /// A triangle has one group, and a place in that for each of its `corners`.
    fn properties(
        &self,
        corners: [usize; 3],
        material: Option<&str>,
        colour: Option<&str>,
    ) -> Option<(usize, [usize; 3])> {
        let material = material.and_then(|name| self.numbers.get(&(FaceGroupKind::Material, name)).copied());
        let vertices = corners.map(|corner| self.mesh.corners[corner] as usize);
        let is_painted = |&vertex: &usize| self.mesh.colours[vertex] != [1.0; 4];
        let uvs = corners.map(|corner| self.mesh.uvs.index_at(corner));
        match (
            material.and_then(|own| self.materials[own].1),
            uvs,
            colour.and_then(|name| self.numbers.get(&(FaceGroupKind::Colour, name))),
        ) {
            (Some(picture), [Some(a), Some(b), Some(c)], _) => {
                let place = |uv: usize| self.pictures[picture].uvs.partition_point(|&other| other < uv);
                Some((COLOURS + 2 + 2 * picture, [a, b, c].map(place)))
            }
            (.., Some(&place)) => Some((COLOURS, [place; 3])),
            _ if !self.mesh.colours.is_empty() && (material.is_none() || vertices.iter().any(is_painted)) => {
                Some((COLOURS, vertices))
            }
            _ => material.map(|place| (BASES, [place; 3])),
        }
    }
}

pub fn write(mesh: &Mesh, out: &mut dyn Write) -> io::Result<()> {
    let (palette, mut packer) = (Palette::of(mesh), Packer::new(out));
    let kinds = [
        ("rels", "application/vnd.openxmlformats-package.relationships+xml"),
        ("model", "application/vnd.ms-package.3dmanufacturing-3dmodel+xml"),
        ("png", "image/png"),
        ("jpeg", "image/jpeg"),
    ];
    let kinds =
        kinds.map(|(extension, kind)| format!(r#"<Default Extension="{extension}" ContentType="{kind}"/>"#)).concat();
    packer.add("[Content_Types].xml", |out| {
        write!(out, r#"{DECLARATION}<Types xmlns="{OPC}/content-types">{kinds}</Types>"#)
    })?;
    let relationships = |out: &mut dyn Write, kind: &str, targets: &[&str]| {
        let each = |(k, target)| format!(r#"<Relationship Id="rel{k}" Target="{target}" Type="{kind}"/>"#);
        let all: String = targets.iter().enumerate().map(each).collect();
        write!(out, r#"{DECLARATION}<Relationships xmlns="{OPC}/relationships">{all}</Relationships>"#)
    };
    packer.add("_rels/.rels", |out| relationships(out, START, &["/3D/3dmodel.model"]))?;
    packer.add("3D/3dmodel.model", |out| write_model(&palette, out))?;
    let paths: Vec<&str> = palette.pictures.iter().map(|picture| picture.path.as_str()).collect();
    if !paths.is_empty() {
        packer.add("3D/_rels/3dmodel.model.rels", |out| relationships(out, TEXTURE, &paths))?;
    }
    palette
        .pictures
        .iter()
        .try_for_each(|Picture { image, path, .. }| packer.add(&path[1..], |out| out.write_all(&image.bytes)))?;
    packer.finish()
}

fn write_model(palette: &Palette<'_>, out: &mut dyn Write) -> io::Result<()> {
    let (mesh, unit) = (palette.mesh, palette.mesh.likely_units().name_in_3mf());
    writeln!(out, r#"{DECLARATION}<model unit="{unit}" xml:lang="en-US" xmlns="{CORE}" xmlns:m="{MATERIALS}">"#)?;
    writeln!(out, r#"<metadata name="Application">Relievo</metadata><resources>"#)?;
    palette.write(out)?;
    let standing = MeshTopology::of(mesh).standing();
    let objects = objects_of(mesh).unwrap_or(vec![("", 0..mesh.face_ends.len())]);
    let (first_id, mut numbers) = (COLOURS + 1 + 2 * palette.pictures.len(), vec![0; mesh.positions.len()]);
    let mut faces = mesh.faces().zip(mesh.names_of(FaceGroupKind::Material)).zip(mesh.names_of(FaceGroupKind::Colour));
    for (id, (name, own)) in (first_id..).zip(&objects) {
        let start = own.start.checked_sub(1).map_or(0, |before| mesh.face_ends[before] as usize);
        let used = || mesh.corners[start..mesh.face_ends[own.end - 1] as usize].to_vec();
        let mut vertices = if objects.len() == 1 { (0..mesh.positions.len() as u32).collect() } else { used() };
        vertices.sort_unstable();
        vertices.dedup();
        let name = if name.is_empty() { String::new() } else { format!(r#" name="{}""#, escaped(name)) };
        let usual = if palette.is_used() { format!(r#" pid="{BASES}" pindex="0""#) } else { String::new() };
        // An open mesh is no `model` by the specification, but slicers pass over every other type.
        writeln!(out, r#"<object id="{id}" type="model"{name}{usual}><mesh><vertices>"#)?;
        for (number, &vertex) in (0..).zip(&vertices) {
            let point = mesh.positions[vertex as usize];
            numbers[vertex as usize] = number;
            writeln!(out, r#"<vertex x="{}" y="{}" z="{}"/>"#, point.x, point.y, point.z)?;
        }
        writeln!(out, "</vertices><triangles>")?;
        // A solid must be closed by its indices, so triangles on both sides of a seam use the same vertices.
        let welded = |corner: usize| {
            let vertex = mesh.corners[corner];
            let first = standing[vertex as usize];
            numbers[if first == vertex || vertices.binary_search(&first).is_ok() { first } else { vertex } as usize]
        };
        for ((face, material), colour) in faces.by_ref().take(own.len()) {
            // The specification forbids a triangle that has one vertex twice.
            for corners in mesh.cut_face(face).filter(|corners| !is_collapsed(corners.map(welded))) {
                let [a, b, c] = corners.map(welded);
                write!(out, r#"<triangle v1="{a}" v2="{b}" v3="{c}""#)?;
                if let Some((group, [a, b, c])) = palette.properties(corners, material, colour) {
                    write!(out, r#" pid="{group}" p1="{a}" p2="{b}" p3="{c}""#)?;
                }
                writeln!(out, "/>")?;
            }
        }
        writeln!(out, "</triangles></mesh></object>")?;
    }
    writeln!(out, "</resources><build>")?;
    (first_id..).take(objects.len()).try_for_each(|id| writeln!(out, r#"<item objectid="{id}"/>"#))?;
    writeln!(out, "</build></model>")
}
