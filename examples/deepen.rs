//! Finds a dent of the sample bottle, makes it twice as deep, and writes the result.
//!
//! `cargo run --release --no-default-features --example deepen -- deeper.stl`

use relievo::{Command, Library, Mesh, Model, Selection, Settings};

fn main() -> relievo::Result<()> {
    // For a file of your own: `Model::open("scan.obj")?`.
    let mut model = Model::new(Mesh::sample());

    let selection = Selection::ball([0.0, -21.0, 106.0], 14.0);
    let found = model.recognize(&selection, &Library::built_in(), &Settings::default())?;
    let id = model.apply(&found.command())?;

    let dent = model.feature(id).expect("it has just been added");
    println!("found a {}", dent.feature_type().name());
    dent.parameters().for_each(|(name, value)| println!("  {name} = {value:.3}"));

    let height = dent.value("height").expect("every type has a height");
    model.apply(&Command::Set { feature: id, parameter: "height".into(), value: 2.0 * height })?;
    model.save(std::env::args().nth(1).unwrap_or("deeper.stl".into()))
}
