//! The editor's own file, which keeps each curve's kind.

use glam::DVec3;
use loftsman_spline::Parameters;
use serde_json::Value;

use super::{Kind, Sketch};
use crate::formats::text::Fault;

const FORMAT: &str = "loftsman-curves";
const VERSION: u64 = 1;

const NAMED_PARAMETERS: [(&str, Parameters); 3] =
    [("uniform", Parameters::Uniform), ("chord", Parameters::Chord), ("centripetal", Parameters::Centripetal)];

pub(in crate::formats) fn recognises(text: &str) -> bool {
    crate::formats::text::is_json_with(text, FORMAT)
}

pub(super) fn read(text: &str) -> Result<Vec<Sketch>, Fault> {
    let file = crate::formats::text::json(text)?;
    match file["version"].as_u64() {
        Some(1..=VERSION) if file["format"] == FORMAT => {}
        Some(version @ VERSION..) => {
            return Err(Fault::whole(format!("this is version {version} of the format; it needs a newer Loftsman")));
        }
        _ => return Err(Fault::whole("`format` or `version` is missing or wrong")),
    }
    let curves = file["curves"].as_array().ok_or_else(|| Fault::whole("`curves` must be a list"))?;
    let named = |(index, curve)| {
        sketch(curve).map_err(|key| Fault::whole(format!("curve {}: `{key}` is missing or wrong", index + 1)))
    };
    curves.iter().enumerate().map(named).collect()
}

/// The error is the key at fault.
fn sketch(curve: &Value) -> Result<Sketch, &'static str> {
    let numbers = |value: &Value| value.as_array()?.iter().map(Value::as_f64).collect::<Option<Vec<_>>>();
    let optional = |key: &'static str| {
        curve.get(key).filter(|value| !value.is_null()).map(|value| numbers(value).ok_or(key)).transpose()
    };
    let rows: Vec<_> =
        curve["points"].as_array().and_then(|rows| rows.iter().map(numbers).collect()).ok_or("points")?;
    let is_spatial = rows.first().is_some_and(|row| row.len() == 3);
    let point = |row: &Vec<f64>| match (&row[..], is_spatial) {
        (&[x, y], false) => Ok(DVec3::new(x, y, 0.0)),
        (&[x, y, z], true) => Ok(DVec3::new(x, y, z)),
        _ => Err("points"),
    };
    let kind = match curve["kind"].as_str() {
        Some("bezier") => Kind::Bezier,
        Some("bspline") => {
            Kind::BSpline { degree: curve["degree"].as_u64().ok_or("degree")? as usize, knots: optional("knots")? }
        }
        Some("interpolating") => {
            let named =
                NAMED_PARAMETERS.into_iter().find(|(name, _)| curve["parameters"] == *name).map(|named| named.1);
            Kind::Interpolating(
                named.or_else(|| numbers(&curve["parameters"]).map(Parameters::Given)).ok_or("parameters")?,
            )
        }
        _ => return Err("kind"),
    };
    Ok(Sketch {
        kind,
        points: rows.iter().map(point).collect::<Result<_, _>>()?,
        weights: optional("weights")?
            .map(|weights| Some(weights).filter(|all| all.len() == rows.len()).ok_or("weights"))
            .transpose()?,
        domain: optional("domain")?.map(|ends| ends.try_into().map_err(|_| "domain")).transpose()?,
        is_spatial,
    })
}

impl Sketch {
    /// Two of a point's coordinates, or all three if the sketch is spatial.
    pub fn coordinates(&self, point: DVec3) -> Vec<f64> {
        (point + 0.0).to_array()[..if self.is_spatial { 3 } else { 2 }].to_vec()
    }

    /// The whole of a `loftsman-curves` file of these.
    pub fn to_json(sketches: &[Self]) -> Value {
        use serde_json::json;
        let curve = |sketch: &Self| {
            let mut curve = match &sketch.kind {
                Kind::Bezier => json!({ "kind": "bezier" }),
                Kind::BSpline { degree, knots } => json!({ "kind": "bspline", "degree": degree, "knots": knots }),
                Kind::Interpolating(Parameters::Given(given)) => {
                    json!({ "kind": "interpolating", "parameters": given })
                }
                Kind::Interpolating(parameters) => {
                    let name = NAMED_PARAMETERS.into_iter().find(|named| named.1 == *parameters).map(|named| named.0);
                    json!({ "kind": "interpolating", "parameters": name })
                }
            };
            curve["points"] = sketch.points.iter().map(|&point| json!(sketch.coordinates(point))).collect();
            (curve["weights"], curve["domain"]) = (json!(sketch.weights), json!(sketch.domain));
            curve.as_object_mut().into_iter().for_each(|keys| keys.retain(|_, value| !value.is_null()));
            curve
        };
        json!({ "format": FORMAT, "version": VERSION, "curves": sketches.iter().map(curve).collect::<Vec<_>>() })
    }
}
