//! The library's options, from JSON with the names of the command's flags in camel case.

use loftsman::{DVec3, Error, Method, Options, Reader, Selection, Tolerance, Unit, Writer};
use serde_json::Value;

const UNITS: [Unit; 5] = [Unit::Millimetre, Unit::Centimetre, Unit::Metre, Unit::Inch, Unit::Foot];

pub fn parse(json: &str) -> Result<Value, Error> {
    serde_json::from_str(json).map_err(|cause| Error::Options(format!("the options cannot be read: {cause}")))
}

pub fn reader(given: &Value) -> Reader {
    let mut reader = Reader::default();
    reader.stitch = given["stitch"].as_f64();
    reader.unit = UNITS.into_iter().find(|unit| given["unit"] == unit.symbol());
    reader.show_hidden = given["showHidden"] == true;
    reader
}

pub fn selection(given: &Value) -> Selection {
    let names = |key: &str| given[key].as_array().into_iter().flatten().filter_map(Value::as_str).map(String::from);
    let mut selection = Selection::default();
    selection.only = names("part").collect();
    selection.hide = names("hide").collect();
    selection
}

pub fn meshing(given: &Value) -> Result<Options, Error> {
    // The cast saturates, and a count that large is beyond any budget.
    let count = |key: &str| given[key].as_f64().map(|count| count as usize);
    let share = given["tolerance"]["share"].as_f64().map(Tolerance::Relative);
    let mut options = Options::default();
    options.tolerance = given["tolerance"].as_f64().map(Tolerance::Absolute).or(share);
    options.max_angle = given["maxAngle"].as_f64();
    options.max_edge = given["maxEdge"].as_f64();
    options.min_angle = given["minAngle"].as_f64();
    options.off_surface = given["offSurface"] == true;
    options.segments = count("segments");
    options.max_triangles = count("maxTriangles").unwrap_or(options.max_triangles);
    options.allow_self_intersections = given["allowSelfIntersections"] == true;
    if given["method"] == "uniform" || options.segments.is_some() {
        options.method = Method::Uniform;
        if given["method"] == "adaptive" {
            return Err(Error::Options(
                "`segments` sets a uniform grid, so it cannot go with method 'adaptive'".into(),
            ));
        }
        if options.off_surface || options.min_angle.is_some() {
            return Err(Error::Options("`offSurface` and `minAngle` are for method 'adaptive'".into()));
        }
    }
    Ok(options)
}

pub fn writer(given: &Value) -> Writer {
    let up = [0, 1, 2].map(|axis| given["up"][axis].as_f64().unwrap_or(0.0));
    let mut writer = Writer::default();
    writer.up = given["up"].is_array().then(|| DVec3::from_array(up));
    writer.edges = given["edges"] == true;
    writer.quantize = given["quantize"] == true;
    writer.ascii = given["ascii"] == true;
    writer
}
