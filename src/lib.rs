//! Relievo turns the dents, ribs and recesses of a scan back into parametric features.
//!
//! Open a mesh, select a detail, recognise it, edit it and export:
//!
//! ```
//! use relievo::{Command, Library, Mesh, Model, Selection, Settings};
//!
//! let mut model = Model::new(Mesh::sample()); // or Model::open("scan.obj")?
//! let selection = Selection::ball([0.0, -21.0, 106.0], 14.0);
//! let found = model.recognize(&selection, &Library::built_in(), &Settings::default())?;
//! let feature = model.apply(&found.command())?;
//! model.apply(&Command::Set { feature, parameter: "height".into(), value: -3.0 })?;
//! # let folder = tempfile::tempdir().unwrap();
//! # std::env::set_current_dir(&folder).unwrap();
//! model.save("deeper.stl")?;
//! # Ok::<(), relievo::Error>(())
//! ```
#![warn(missing_docs)]

#[cfg(feature = "app")]
mod app;
mod budget;
mod cli;
mod error;
mod feature;
mod files;
mod geometry;
mod launch;
mod model;
mod progress;
mod recognition;
mod sharing;

pub use crate::error::{Error, Result};
pub use crate::feature::{Family, FeatureType, Follows, Library, Nature, Overlap, Parameter, ParameterKind, Unit};
#[cfg(fuzzing)]
#[doc(hidden)]
pub use crate::files::fuzzing::try_parser;
pub use crate::files::{Drawing, FaceCount, Font, Invitation, Step, StepOptions};
pub use crate::geometry::{Condition, FaceKind, Mesh, Units};
pub use crate::model::{
    Arrangement, Command, Curve, Detail, Deviation, Displacement, Feature, FeatureId, Flaw, FlawKind, Instantiation,
    Location, Model, NewFeature, Outline, Pattern, Reshape, Stamp,
};
pub use crate::recognition::{
    BaseShape, Contender, Controls, Detection, Found, Generation, Ghost, Limit, Loosening, Method, Recognition,
    Selection, Settings, Stage, Traced,
};
#[cfg(fuzzing)]
#[doc(hidden)]
pub use crate::sharing::fuzzing::try_messages;
pub use crate::sharing::{Access, Designer, DesignerId, Guest, Host, News};

/// The `relievo` program itself: a subcommand if the arguments name one, and otherwise the window.
#[doc(hidden)]
pub fn run() -> std::process::ExitCode {
    #[cfg(feature = "app")]
    let window = app::run;
    #[cfg(not(feature = "app"))]
    let window =
        |_| Err(Error::Invalid("this build has no window; name a subcommand, or build with the `app` feature".into()));
    cli::run(window)
}

/// Property tests that give the same cases on every run.
#[cfg(test)]
fn seeded_cases(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}
