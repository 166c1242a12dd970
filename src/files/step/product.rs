//! The frame of an AP214 file: its header, its units, and the one product that all its bodies belong to.

use std::io::{self, Write};

use super::part21::{Data, Id, Real, Text, list};
use super::shapes::Shapes;
use super::{Part, Step};
use crate::Units;
use crate::geometry::{Frame, Vec3};

const PROGRAM: &str = concat!("Relievo ", env!("CARGO_PKG_VERSION"));

pub fn write(step: &Step, name: &str, out: &mut dyn Write) -> io::Result<()> {
    let (mut data, name) = (Data::default(), Text(name));
    let scale = step.model_units.in_millimetres() / step.file_units.in_millimetres();
    let context = context(&mut data, step.file_units, step.accuracy.precision * scale);
    let (mut solids, mut surfaces, mut origin) = (Vec::new(), Vec::new(), None);
    for Part { brep, names } in &step.parts {
        let mut shapes = Shapes::new(&mut data, brep, scale);
        origin.get_or_insert_with(|| shapes.placement(Frame::new(Vec3::zeros(), Vec3::z(), Vec3::x())));
        for (body, own) in brep.bodies.iter().zip(names) {
            let id = shapes.body(body, own.as_deref().unwrap_or(name.0));
            if body.is_solid { solids.push(id) } else { surfaces.push(id) }
        }
    }
    let kinds =
        [("ADVANCED_BREP", solids), ("MANIFOLD_SURFACE", surfaces)].into_iter().filter(|(_, items)| !items.is_empty());
    let representation = |(kind, items): (&str, Vec<Id>)| {
        data.add(format_args!(
            "{kind}_SHAPE_REPRESENTATION({name},{},{context})",
            list(origin.into_iter().chain(items))
        ))
    };
    let shape = match Vec::from_iter(kinds.map(representation))[..] {
        [only] => only,
        ref both => {
            let whole = data.add(format_args!("SHAPE_REPRESENTATION({name},{},{context})", list(origin)));
            both.iter()
                .for_each(|own| _ = data.add(format_args!("SHAPE_REPRESENTATION_RELATIONSHIP('','',{whole},{own})")));
            whole
        }
    };
    product(&mut data, &name, shape);
    // It has no date, so that the same model always gives the same file.
    writeln!(out, "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(({name}),'2;1');")?;
    writeln!(out, "FILE_NAME({name},'1970-01-01T00:00:00',(''),(''),'{PROGRAM}','{PROGRAM}','');")?;
    writeln!(out, "FILE_SCHEMA(('AUTOMOTIVE_DESIGN {{ 1 0 10303 214 1 1 1 1 }}'));\nENDSEC;\nDATA;")?;
    writeln!(out, "{}ENDSEC;\nEND-ISO-10303-21;", data.text)
}

fn context(data: &mut Data, units: Units, uncertainty: f64) -> Id {
    let prefix = match units {
        Units::Micrometres => ".MICRO.",
        Units::Centimetres => ".CENTI.",
        Units::Metres => "$",
        Units::Millimetres | Units::Inches | Units::Feet => ".MILLI.",
    };
    let mut length = data.add(format_args!("(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT({prefix},.METRE.))"));
    if matches!(units, Units::Inches | Units::Feet) {
        let measure = data
            .add(format_args!("LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE({}),{length})", Real(units.in_millimetres())));
        let (powers, name) =
            (data.add(format_args!("DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.)")), units.name_in_3mf().to_uppercase());
        length = data.add(format_args!("(CONVERSION_BASED_UNIT('{name}',{measure})LENGTH_UNIT()NAMED_UNIT({powers}))"));
    }
    let angle = data.add(format_args!("(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))"));
    let solid_angle = data.add(format_args!("(NAMED_UNIT(*)SI_UNIT($,.STERADIAN.)SOLID_ANGLE_UNIT())"));
    let uncertainty = data.add(format_args!(
        "UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE({}),{length},'distance_accuracy_value','')",
        Real(uncertainty)
    ));
    data.add(format_args!(
        "(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({uncertainty}))\n\
         GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle},{solid_angle}))REPRESENTATION_CONTEXT('','3D'))"
    ))
}

fn product(data: &mut Data, name: &Text<'_>, shape: Id) {
    let application =
        data.add(format_args!("APPLICATION_CONTEXT('core data for automotive mechanical design processes')"));
    data.add(format_args!(
        "APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,{application})"
    ));
    let context = data.add(format_args!("PRODUCT_CONTEXT('',{application},'mechanical')"));
    let product = data.add(format_args!("PRODUCT({name},{name},'',({context}))"));
    data.add(format_args!("PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,({product}))"));
    let formation = data.add(format_args!("PRODUCT_DEFINITION_FORMATION('','',{product})"));
    let stage = data.add(format_args!("PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')"));
    let definition = data.add(format_args!("PRODUCT_DEFINITION('design','',{formation},{stage})"));
    let property = data.add(format_args!("PRODUCT_DEFINITION_SHAPE('','',{definition})"));
    data.add(format_args!("SHAPE_DEFINITION_REPRESENTATION({property},{shape})"));
}
