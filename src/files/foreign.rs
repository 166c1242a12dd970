//! Files that are taken for meshes and are none that Relievo reads, and what to do about each.

use std::path::Path;

use super::text;

#[derive(Debug)]
pub struct Foreign {
    pub what: &'static str,
    advice: &'static str,
    /// What it begins with, in lower case. XML may have a declaration and comments before that.
    starts: &'static [&'static str],
    extensions: &'static [&'static str],
}

const FROM_CAD: &str = "export the part from your CAD program as STL or 3MF";
const FROM_SCENE: &str = "export it as GLB or OBJ from the program that made it, or from Blender";
const FROM_CLOUD: &str = "export it as PLY or XYZ, with CloudCompare for one";
const UNPACK: &str = "unpack it, and open the mesh";

const fn kind(
    what: &'static str,
    advice: &'static str,
    starts: &'static [&'static str],
    extensions: &'static [&'static str],
) -> Foreign {
    Foreign { what, advice, starts, extensions }
}

static KINDS: [Foreign; 18] = [
    kind("a STEP file", FROM_CAD, &["iso-10303-21"], &["step", "stp"]),
    kind("an IGES file", FROM_CAD, &[], &["iges", "igs"]),
    kind(
        "a CAD program's own file",
        FROM_CAD,
        &["3d geometry file format"],
        &["3dm", "f3d", "fcstd", "ipt", "sldprt", "sldasm", "skp", "x_t"],
    ),
    kind("an FBX file", FROM_SCENE, &["kaydara fbx binary", "; fbx "], &["fbx"]),
    kind("a USD or USDZ file", FROM_SCENE, &["pxr-usdc", "#usda "], &["usdz", "usdc", "usda", "usd"]),
    kind("a COLLADA file", FROM_SCENE, &["<collada"], &["dae"]),
    kind("a Blender file", FROM_SCENE, &["blender-v", "blender_v"], &["blend"]),
    kind("a mesh compressed with Draco", "export it without compression, as GLB or PLY", &["draco\u{2}"], &["drc"]),
    kind("an E57 cloud", FROM_CLOUD, &["astm-e57"], &["e57"]),
    kind("a LAS or LAZ cloud", FROM_CLOUD, &["lasf"], &["las", "laz"]),
    kind("an AMF file", "open it in your slicer, and export it as 3MF or STL", &["<amf"], &["amf"]),
    kind("G-code for a printer", "open the model or the project that it was sliced from", &[], &["gcode", "bgcode"]),
    kind(
        "a Git LFS pointer that stands for the real file",
        "run `git lfs pull`, or download the raw file",
        &["version https://git-lfs"],
        &[],
    ),
    kind(
        "a web page",
        "the download failed or needed a sign-in, so fetch the file itself again",
        &["<!doctype html", "<html", "<head"],
        &["html", "htm"],
    ),
    kind("a drawing", "place it on a model as an outline", &["<svg", "<!doctype svg"], &["svg"]),
    kind("a PDF document", "ask for the mesh as STL, 3MF or OBJ", &["%pdf-"], &["pdf"]),
    kind("a RAR or 7z archive", UNPACK, &["rar!\u{1a}", "7z¼¯"], &["rar", "7z"]),
    kind("a tar archive", UNPACK, &[], &["tar", "tgz"]),
];

impl Foreign {
    /// By its first bytes.
    pub fn of_content(head: &[u8]) -> Option<&'static Self> {
        let start = text::decode(&head[..head.len().min(4096)]).to_ascii_lowercase();
        let mut start = start.trim_start();
        let prologs = [("<?", "?>"), ("<!--", "-->")];
        while let Some((_, rest)) = prologs.iter().find_map(|(open, close)| start.strip_prefix(open)?.split_once(close))
        {
            start = rest.trim_start();
        }
        let tar = head.get(257..262).filter(|mark| *mark == b"ustar").and_then(|_| Self::of_name(Path::new("it.tar")));
        KINDS.iter().find(|kind| kind.starts.iter().any(|own| start.starts_with(own))).or(tar)
    }

    pub fn of_name(path: &Path) -> Option<&'static Self> {
        let extension = path.extension()?;
        KINDS.iter().find(|kind| kind.extensions.iter().any(|own| extension.eq_ignore_ascii_case(own)))
    }

    pub fn refusal(&self) -> String {
        format!("it is {}, which Relievo does not open; {}", self.what, self.advice)
    }
}
