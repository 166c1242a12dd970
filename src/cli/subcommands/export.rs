//! `export`: writing a model's shape, or a table of its features.

use std::path::PathBuf;

use clap::Args;

use crate::cli::report::Report;
use crate::cli::session::{Session, with_progress};
use crate::cli::values;
use crate::files::{self, Format, Section, is_drawing, is_report, is_step};
use crate::{FeatureId, Result, Units};

#[derive(Args)]
pub struct Export {
    /// A model, or a mesh to convert
    model: PathBuf,
    /// Drops the features' scan detail and leaves their ideal shapes
    #[arg(long)]
    clean: bool,
    /// Writes a cloud of points with the triangles that were estimated for it
    #[arg(long)]
    triangulate: bool,
    /// Scales it into these units
    #[arg(long, value_name = "UNITS", value_parser = values::units)]
    convert_to: Option<Units>,
    /// For STEP: how far a free-form face may stray from the mesh [default: about 1/2000 of its diagonal, or 1/700 for a whole scan]
    #[arg(long, value_name = "DISTANCE", value_parser = values::positive)]
    tolerance: Option<f64>,
    /// Writes only this feature: as B-spline surfaces with the base beneath it, or as its outline in a drawing
    #[arg(long, value_name = "ID")]
    feature: Vec<u32>,
    /// Draws a section: x, y or z, with a position as in z=12.5; or along or across the feature
    #[arg(long, value_name = "PLANE", value_parser = values::section)]
    section: Option<Section>,
    /// A mesh (.obj, .stl, .ply, .3mf, .glb, .gltf, .xyz), a solid (.step), a drawing (.dxf, .svg) or a table of the features (.csv)
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
}

impl Export {
    fn choices(&self) -> files::Export {
        files::Export {
            is_clean: self.clean,
            is_triangulated: self.triangulate,
            units: self.convert_to,
            tolerance: self.tolerance,
            features: self.feature.iter().copied().map(FeatureId).collect(),
            section: self.section,
        }
    }

    pub fn misuse(&self) -> Option<&'static str> {
        let (is_step, is_drawing) = (is_step(&self.output), is_drawing(&self.output));
        let is_through = matches!(self.section, Some(Section::Through { .. }));
        let misuses = [
            (self.tolerance.is_some() && !is_step, "--tolerance is for a .step file"),
            (self.section.is_some() && !is_drawing, "--section is for a .dxf or .svg file"),
            (!self.feature.is_empty() && !is_step && !is_drawing, "--feature is for a .step, .dxf or .svg file"),
            (is_through && self.feature.len() != 1, "a section along or across a feature needs one --feature"),
            (
                !is_through && self.section.is_some() && !self.feature.is_empty(),
                "a section at x, y or z cuts the whole model, and takes no --feature",
            ),
            (
                is_report(&self.output) && self.choices() != files::Export::default(),
                "--clean, --triangulate and --convert-to are for meshes, not for a table",
            ),
        ];
        misuses.into_iter().find_map(|(is_misused, advice)| is_misused.then_some(advice))
    }

    pub fn run(self, session: &Session) -> Result<Report> {
        let (path, choices) = (&self.output, self.choices());
        let format =
            (!is_report(path) && !is_step(path) && !is_drawing(path)).then(|| Format::for_writing(path)).transpose()?;
        let model = session.open(&self.model)?;
        session.check(&model)?;
        match format {
            None if is_step(path) => {
                let step = with_progress(|progress| choices.step(&model, progress))?;
                step.save(path)?;
                session.warn(step.warnings());
                return Ok(Report::of_features(model.features()).with_step(&step));
            }
            None if is_drawing(path) => {
                let drawing = choices.drawing(&model)?;
                drawing.save(path)?;
                session.warn(drawing.warnings());
            }
            None => model.save_report(path)?,
            Some(Format::Model) if choices == files::Export::default() => session.save(&model, path)?,
            Some(_) => {
                let guess = self.convert_to.filter(|_| model.has_guessed_units()).map(|_| model.units().symbol());
                session.warn(guess.map(|units| {
                    format!("the file names no units, so {units} were guessed; give --units if that is wrong")
                }));
                let mesh = choices.mesh(&model);
                session.warn(with_progress(|progress| mesh.save_with_progress(path, progress))?);
            }
        }
        Ok(Report::of_features(model.features()))
    }
}
