use std::io::{Result, Write};

use super::SECTION_KEYWORDS;
use crate::files::materials::read::library_names;
use crate::files::materials::write::Renamings;
use crate::files::text;
use crate::geometry::{FaceGroup, FaceGroupKind, Mesh};

/// Numbers get the fewest digits that read back as the same value.
pub fn write(mesh: &Mesh, renamings: &Renamings, out: &mut dyn Write) -> Result<()> {
    writeln!(out, "# Relievo")?;
    mesh.units().map_or(Ok(()), |units| writeln!(out, "# units: {}", units.symbol()))?;
    let mut sections = mesh.sections.iter().peekable();
    while let Some(section) = sections.next_if(|section| section.kind == FaceGroupKind::MaterialLibrary) {
        write_section(section, renamings, out)?;
    }
    for (index, point) in mesh.positions.iter().enumerate() {
        write!(out, "v {} {} {}", point.x, point.y, point.z)?;
        if let Some([red, green, blue, _]) = mesh.colours.get(index) {
            write!(out, " {red} {green} {blue}")?;
        }
        writeln!(out)?;
    }
    mesh.uvs.values.iter().try_for_each(|[u, v]| writeln!(out, "vt {u} {v}"))?;
    let mut normals = mesh.normals.values.iter().filter(|_| !mesh.has_estimated_normals());
    normals.try_for_each(|n| writeln!(out, "vn {} {} {}", n.x, n.y, n.z))?;

    for (index, face) in mesh.own_faces().enumerate() {
        while let Some(section) = sections.next_if(|section| section.first_face as usize <= index) {
            write_section(section, renamings, out)?;
        }
        write!(out, "f")?;
        for corner in face {
            write!(out, " {}", mesh.corners[corner] + 1)?;
            match (mesh.uvs.index_at(corner), mesh.normals.index_at(corner)) {
                (Some(uv), Some(normal)) => write!(out, "/{}/{}", uv + 1, normal + 1)?,
                (Some(uv), None) => write!(out, "/{}", uv + 1)?,
                (None, Some(normal)) => write!(out, "//{}", normal + 1)?,
                (None, None) => {}
            }
        }
        writeln!(out)?;
    }
    sections.try_for_each(|section| write_section(section, renamings, out))
}

fn write_section(section: &FaceGroup, renamings: &Renamings, out: &mut dyn Write) -> Result<()> {
    let renamed = |name| renamings.get(name).map_or(name, String::as_str);
    let name = match section.kind {
        FaceGroupKind::MaterialLibrary => {
            library_names(&section.name).into_iter().map(renamed).collect::<Vec<_>>().join(" ")
        }
        _ => section.name.clone(),
    };
    let mut keywords = SECTION_KEYWORDS.iter().filter(|(_, kind)| *kind == section.kind);
    keywords.try_for_each(|(keyword, _)| writeln!(out, "{keyword} {}", text::on_one_line(&name)))
}
