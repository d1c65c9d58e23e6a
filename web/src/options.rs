//! The library's options, from JSON with the names of the command's flags in camel case.

use std::str::FromStr;

use loftsman::{DVec3, Error, Method, Options, Reader, Selection, Tolerance, Writer};
use serde_json::Value;

pub fn parse(json: &str) -> Result<Value, Error> {
    serde_json::from_str(json).map_err(|cause| Error::Options(format!("the options cannot be read: {cause}")))
}

/// An option that is given as text, as its flag is.
fn parsed<T: FromStr<Err = Error>>(given: &Value, key: &str) -> Result<Option<T>, Error> {
    let parse = |text: &str| text.parse().map_err(|cause| Error::Options(format!("`{key}`: {cause}")));
    given[key].as_str().map(parse).transpose()
}

pub fn reader(given: &Value) -> Result<Reader, Error> {
    let mut reader = Reader::default();
    reader.stitch = given["stitch"].as_f64();
    reader.unit = parsed(given, "unit")?;
    reader.show_hidden = given["showHidden"] == true;
    Ok(reader)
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
    let mut options = Options::default();
    options.tolerance = given["tolerance"].as_f64().map(Tolerance::Absolute).or(parsed(given, "tolerance")?);
    options.max_angle = given["maxAngle"].as_f64();
    options.max_edge = given["maxEdge"].as_f64();
    options.min_angle = given["minAngle"].as_f64();
    options.off_surface = given["offSurface"] == true;
    options.segments = count("segments");
    options.max_triangles = count("maxTriangles").unwrap_or(options.max_triangles);
    options.allow_self_intersections = given["allowSelfIntersections"] == true;
    options.method = parsed(given, "method")?.unwrap_or(Method::implied_by(options.segments));
    options.check_for_export().map(|()| options)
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
