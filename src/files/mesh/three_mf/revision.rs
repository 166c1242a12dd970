//! Putting the edits of a mesh back into the project that it came from.
//!
//! Only the meshes of edited objects are written anew. All else stays byte for byte, whether or not Relievo knows it.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::io::{self, Write};
use std::ops::Range;

use super::build::{Build, Volume, root_of};
use super::layout::{Layout, MeshLayout, qualified};
use super::reshaping::{Additions, Reshaped};
use super::xml::edited;
use crate::files::archive::{Archive, Packer, key};
use crate::files::{Parsed, text};
use crate::geometry::{Mesh, Project};
use crate::progress::Progress;

pub struct Revision<'a> {
    pub archive: &'a [u8],
    /// What the designer should know about it.
    pub remarks: Vec<String>,
    /// The new text of some of its files, by their keys.
    replaced: BTreeMap<String, String>,
}

/// The edited volumes of each object of each part, by their first triangles.
type Edits<'a> = BTreeMap<&'a str, BTreeMap<u32, BTreeMap<usize, Reshaped<'a>>>>;

const MISFIT: &str = "it no longer fits the mesh";

impl<'a> Revision<'a> {
    /// The error says why the project cannot take these edits.
    pub fn of(mesh: &Mesh, project: &'a Project) -> Parsed<Self> {
        if mesh.units() != Some(project.units) {
            return Err(format!("the project is in {}", project.units.symbol()));
        }
        let (bytes, progress) = (&project.archive.bytes[..], Progress::default());
        let mut archive = Archive::open(bytes, &progress)?;
        let root = root_of(&mut archive)?.ok_or(MISFIT)?;
        let build = Build::read(&mut archive, &root)?;
        let mut revision = Self { archive: bytes, remarks: Vec::new(), replaced: BTreeMap::new() };
        let edits = revision.edits(&build, mesh, project)?;
        // Where the volumes of each edited object now lie among its triangles.
        let mut stretches: BTreeMap<(&str, u32), Vec<Range<usize>>> = BTreeMap::new();
        let mut archive = Archive::open(bytes, &progress)?;
        for (&path, objects) in &edits {
            let bytes = archive.unpack(path)?;
            let source = text::decode(&bytes);
            let layout = Layout::of(&source, |id| objects.contains_key(&id))?;
            let (mut changes, mut additions) = (Vec::new(), Additions::default());
            for (&id, volumes) in objects {
                let own = layout.meshes.get(&id).ok_or(MISFIT)?;
                let (text, now) = object_text(&build, volumes, own, mesh, &mut additions)?;
                changes.push((own.span.clone(), text));
                stretches.insert((path, id), now);
            }
            for (id, elements) in additions {
                let &(prefix, end) = layout.groups.get(&id).filter(|(_, end)| *end > 0).ok_or(MISFIT)?;
                changes
                    .push((end..end, elements.iter().map(|own| format!("<{}/>\n", qualified(prefix, own))).collect()));
            }
            revision.replaced.insert(path.into(), edited(&source, changes));
        }
        revision.revise_settings(&build, &stretches);
        if !edits.is_empty() && archive.names.iter().any(|name| name.ends_with(".gcode")) {
            revision.remarks.push("the project's G-code is from before the edits, so slice it again".into());
        }
        Ok(revision)
    }

    fn edits<'b>(&mut self, build: &'b Build, mesh: &Mesh, project: &Project) -> Parsed<Edits<'b>> {
        let (mut edits, mut first) = (Edits::new(), 0);
        let (solids, faces) = (Vec::from_iter(build.solids()), faces_by_body(mesh, project)?);
        let ends = solids.iter().scan(0, |end, own| {
            *end += own.triangles.len() as u32;
            Some(*end)
        });
        if !ends.eq(project.bodies.iter().map(|body| body.end)) {
            return Err(MISFIT.into());
        }
        let mut copies: BTreeMap<(&str, u32, usize), usize> = BTreeMap::new();
        let place = |own: &'b Volume| (own.path.as_str(), own.id, own.triangles.start);
        build.volumes.iter().for_each(|own| *copies.entry(place(own)).or_default() += 1);
        for (volume, faces) in solids.into_iter().zip(faces) {
            if let Some(own) = Reshaped::of(volume, mesh, project, &faces, first)? {
                let object = edits.entry(&volume.path).or_default().entry(volume.id).or_default();
                if object.get(&volume.triangles.start).is_some_and(|other| !other.is_like(&own)) {
                    return Err(format!(
                        "copies of {} were edited differently, and share one mesh there",
                        title(volume)
                    ));
                }
                object.entry(volume.triangles.start).or_insert(own);
                copies.entry(place(volume)).and_modify(|count| *count -= 1);
            }
            first += volume.triangles.len();
        }
        for volume in edits.values().flat_map(BTreeMap::values).flat_map(BTreeMap::values).map(|own| own.volume) {
            if copies[&place(volume)] > 0 {
                self.remarks.push(format!(
                    "the copies of {} share one mesh in the project, so all of them get its edits",
                    title(volume)
                ));
            }
        }
        Ok(edits)
    }

    fn revise_settings(&mut self, build: &Build, stretches: &BTreeMap<(&str, u32), Vec<Range<usize>>>) {
        let in_prusa = |id: u32, number: usize| {
            let now =
                stretches.get(&(build.root(), id)).filter(|now| now.len() == build.prusa.objects[&id].volumes.len())?;
            Some(now[number].clone())
        };
        let in_bambu = |id: u32, number: usize| {
            let volume = build.volumes.iter().find(|own| own.listing == Some((id, number)))?;
            stretches.get(&(volume.path.as_str(), volume.id))?.first().cloned()
        };
        let revised = [(&build.prusa, build.prusa.revised(in_prusa)), (&build.bambu, build.bambu.revised(in_bambu))];
        self.replaced.extend(revised.into_iter().filter_map(|(settings, text)| Some((key(settings.name), text?))));
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.replaced.is_empty() {
            return out.write_all(self.archive);
        }
        let (progress, mut packer) = (Progress::default(), Packer::new(out));
        let mut archive = Archive::open(self.archive, &progress).map_err(io::Error::other)?;
        for name in archive.names.clone() {
            match self.replaced.get(&key(&name)) {
                Some(text) => packer.add(&name, |out| out.write_all(text.as_bytes()))?,
                None => packer.add(&name, |out| out.write_all(&archive.unpack(&name).map_err(io::Error::other)?))?,
            }
        }
        packer.finish()
    }
}

fn title(volume: &Volume) -> String {
    if volume.name.is_empty() { format!("object {}", volume.id) } else { text::quoted(&volume.name) }
}

fn faces_by_body(mesh: &Mesh, project: &Project) -> Parsed<Vec<Vec<usize>>> {
    let (mut faces, mut users) = (vec![Vec::new(); project.bodies.len()], vec![None; mesh.positions.len()]);
    for (face, corners) in mesh.faces().enumerate() {
        let body = project.body_of(face);
        if corners.len() != 3 {
            return Err(MISFIT.into());
        } else if mesh.corners[corners].iter().any(|&vertex| *users[vertex as usize].get_or_insert(body) != body) {
            return Err("an edit joins two of its volumes".into());
        }
        faces[body].push(face);
    }
    Ok(faces)
}

/// The vertices and triangles of an object with some `edited` volumes, and where each of its volumes lies among those.
fn object_text(
    build: &Build,
    edited: &BTreeMap<usize, Reshaped<'_>>,
    layout: &MeshLayout<'_>,
    mesh: &Mesh,
    additions: &mut Additions,
) -> Parsed<(String, Vec<Range<usize>>)> {
    let any = edited.values().next().ok_or(MISFIT)?.volume;
    let count = any.object().triangles.len();
    if layout.has_more || layout.attributes.len() != count || layout.span.is_empty() {
        return Err(format!("{} has beams or sets that depend on its triangles", title(any)));
    }
    let [vertex, vertices, triangles] = ["vertex", "vertices", "triangles"].map(|name| qualified(layout.prefix, name));
    let (mut points, mut faces, mut stretches, mut first) =
        (String::new(), String::new(), Vec::<Range<usize>>::new(), 0);
    // PrusaSlicer needs the vertices of each volume to follow one another.
    for stretch in build.stretches(&any.path, any.id, count) {
        let (start, volume) = (stretch.start, Volume { triangles: stretch, ..any.clone() });
        let untouched = (!edited.contains_key(&start)).then(|| Reshaped::untouched(&volume));
        let own = untouched.as_ref().unwrap_or_else(|| &edited[&start]);
        own.points
            .iter()
            .for_each(|own| _ = writeln!(points, r#"<{vertex} x="{}" y="{}" z="{}"/>"#, own.x, own.y, own.z));
        own.write_triangles(first, layout, mesh, additions, &mut faces);
        first += own.points.len() as u32;
        let start = stretches.last().map_or(0, |last| last.end);
        stretches.push(start..start + own.triangles.len());
    }
    Ok((format!("<{vertices}>\n{points}</{vertices}>\n<{triangles}>\n{faces}</{triangles}>"), stretches))
}
