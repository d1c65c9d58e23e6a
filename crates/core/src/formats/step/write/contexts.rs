//! What every product and representation refers to: the application, and the units (ISO 10303-41).

use super::entities::{Entities, Id, entity};
use crate::formats::write::Real;
use crate::numbers::rounded;
use crate::scene::Unit;

pub(super) struct Contexts {
    pub product: Id,
    pub definition: Id,
    pub uv_plane: Id,
    /// Of length, of plane angle and of solid angle.
    units: [Id; 3],
}

impl Contexts {
    pub fn new(entities: &mut Entities, unit: Unit) -> Self {
        let application = entity!(entities, "APPLICATION_CONTEXT('managed model based 3d engineering')");
        entity!(
            entities,
            "APPLICATION_PROTOCOL_DEFINITION('international standard','ap242_managed_model_based_3d_engineering',2014,{application})"
        );
        Self {
            product: entity!(entities, "PRODUCT_CONTEXT('',{application},'mechanical')"),
            definition: entity!(entities, "PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')"),
            uv_plane: entity!(
                entities,
                "(GEOMETRIC_REPRESENTATION_CONTEXT(2)PARAMETRIC_REPRESENTATION_CONTEXT()REPRESENTATION_CONTEXT('',''))"
            ),
            units: [
                length_unit(entities, unit),
                entity!(entities, "(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))"),
                entity!(entities, "(NAMED_UNIT(*)SI_UNIT($,.STERADIAN.)SOLID_ANGLE_UNIT())"),
            ],
        }
    }

    /// A product's own space, in which points within `accuracy` are the same.
    pub fn space(&self, entities: &mut Entities, accuracy: f64) -> Id {
        let [length, angle, solid_angle] = self.units;
        let accuracy = Real(rounded(accuracy, 2).parse().unwrap_or(accuracy));
        let accuracy = entity!(
            entities,
            "UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE({accuracy}),{length},'distance_accuracy_value','')"
        );
        entity!(
            entities,
            "(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({accuracy}))\n\
             GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle},{solid_angle}))REPRESENTATION_CONTEXT('',''))"
        )
    }
}

fn length_unit(entities: &mut Entities, unit: Unit) -> Id {
    let (prefix, name) = match unit {
        Unit::Millimetre => (".MILLI.", None),
        Unit::Centimetre => (".CENTI.", None),
        Unit::Metre => ("$", None),
        Unit::Inch => (".MILLI.", Some("INCH")),
        Unit::Foot => (".MILLI.", Some("FOOT")),
    };
    let metric = entity!(entities, "(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT({prefix},.METRE.))");
    let Some(name) = name else { return metric };
    let factor =
        entity!(entities, "LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE({}),{metric})", Real(unit.in_millimetres()));
    let exponents = entity!(entities, "DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.)");
    entity!(entities, "(CONVERSION_BASED_UNIT('{name}',{factor})LENGTH_UNIT()NAMED_UNIT({exponents}))")
}
