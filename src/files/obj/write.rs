use std::io::{Result, Write};

use super::SECTION_KEYWORDS;
use crate::geometry::{Mesh, Section};

/// Numbers get the fewest digits that read back as the same value.
pub fn write(mesh: &Mesh, out: &mut dyn Write) -> Result<()> {
    writeln!(out, "# Relievo")?;
    for (index, point) in mesh.positions.iter().enumerate() {
        write!(out, "v {} {} {}", point.x, point.y, point.z)?;
        if let Some([red, green, blue, _]) = mesh.colours.get(index) {
            write!(out, " {red} {green} {blue}")?;
        }
        writeln!(out)?;
    }
    mesh.uvs.values.iter().try_for_each(|[u, v]| writeln!(out, "vt {u} {v}"))?;
    mesh.normals.values.iter().try_for_each(|n| writeln!(out, "vn {} {} {}", n.x, n.y, n.z))?;

    let mut sections = mesh.sections.iter().peekable();
    for (index, face) in mesh.faces().enumerate() {
        while let Some(section) = sections.next_if(|section| section.first_face as usize <= index) {
            write_section(section, out)?;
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
    sections.try_for_each(|section| write_section(section, out))
}

fn write_section(section: &Section, out: &mut dyn Write) -> Result<()> {
    // A name from another format must not break the line, nor join the next one to it.
    let name = section.name.replace(char::is_control, " ");
    let mut keywords = SECTION_KEYWORDS.iter().filter(|(_, kind)| *kind == section.kind);
    keywords.try_for_each(|(keyword, _)| writeln!(out, "{keyword} {}", name.trim_end_matches(['\\', ' '])))
}
