//! The JSON of NURBS-Python (geomdl): `shape.data` lists surfaces or curves, with v running fastest.

mod write;

use glam::DVec3;
use loftsman_spline::{Curve, Knots, Surface};
use serde_json::Value;

pub(super) use self::write::{obstacle, write};
use super::faces;
use super::text::{self, Fault, quoted};
use crate::{Face, Loop, Model};

/// The key beside `shape` that tells which faces are one shell. NURBS-Python ignores it.
const SHELLS: &str = "loftsman_shells";

pub(super) fn recognises(text: &str) -> bool {
    text::is_json_with(text, "\"shape\"")
}

pub(super) fn read(text: &str) -> Result<Model, Fault> {
    let file = text::json(text)?;
    let items = list(&file["shape"]).map_err(|cause| Fault::whole(format!("in `shape`, {cause}")))?;
    match file["shape"]["type"].as_str() {
        Some("surface") => {
            let mut model = faces::model(items.iter().map(|item| face(item).map_err(Fault::whole)).collect(), false)?;
            model.restore_shells(file[SHELLS].as_array().into_iter().flatten().filter_map(Value::as_str));
            Ok(model)
        }
        Some("curve") => {
            let named = |(index, item)| curve(item).map_err(|cause| Fault::whole(format!("curve {index}: {cause}")));
            Ok(Model::new([]).with_curves(items.iter().enumerate().map(named).collect::<Result<Vec<_>, _>>()?))
        }
        other => Err(Fault::whole(format!(
            "`shape.type` is {}; only `surface` and `curve` are read",
            other.map_or("missing".into(), quoted)
        ))),
    }
}

fn wrong(key: &str) -> String {
    format!("`{key}` is missing or wrong")
}

/// The `data` of something that also has a `count`.
fn list(holder: &Value) -> Result<&[Value], String> {
    let items = holder["data"].as_array().ok_or_else(|| wrong("data"))?;
    match holder["count"].as_f64() {
        Some(count) if count != items.len() as f64 => {
            Err(format!("`count` is {count}, but `data` has {}", items.len()))
        }
        _ => Ok(items),
    }
}

fn numbers(value: &Value, key: &str) -> Result<Vec<f64>, String> {
    value.as_array().and_then(|all| all.iter().map(Value::as_f64).collect()).ok_or_else(|| wrong(key))
}

fn count(item: &Value, key: &str) -> Result<usize, String> {
    item[key]
        .as_f64()
        .filter(|count| count.fract() == 0.0 && *count >= 0.0)
        .map(|count| count as usize)
        .ok_or_else(|| wrong(key))
}

fn points(rows: &Value) -> Result<Vec<DVec3>, String> {
    let rows = rows.as_array().ok_or_else(|| wrong("points"))?;
    let point = |row: &Value| match numbers(row, "points")?[..] {
        _ if row.as_array().map(Vec::len) != rows[0].as_array().map(Vec::len) => {
            Err("the points have different numbers of coordinates".into())
        }
        [x, y] => Ok(DVec3::new(x, y, 0.0)),
        [x, y, z] => Ok(DVec3::new(x, y, z)),
        ref other => Err(format!("a point has {} coordinates, not 2 or 3", other.len())),
    };
    rows.iter().map(point).collect()
}

fn weights(item: &Value) -> Result<Option<Vec<f64>>, String> {
    item["control_points"]
        .get("weights")
        .filter(|weights| !weights.is_null())
        .map(|weights| numbers(weights, "weights"))
        .transpose()
}

/// `suffix` is `_u`, `_v` or nothing.
fn knots(item: &Value, suffix: &str, points: usize) -> Result<Knots, String> {
    let (key, degree) = (format!("knotvector{suffix}"), count(item, &format!("degree{suffix}"))?);
    let (values, needed) = (numbers(&item[&key], &key)?, degree.saturating_add(points).saturating_add(1));
    if values.len() != needed {
        return Err(format!(
            "`{key}` has {} knots; degree {degree} with {points} control points needs {needed}",
            values.len()
        ));
    }
    Knots::new(degree, values).map_err(|error| format!("`{key}`: {error}"))
}

fn curve(item: &Value) -> Result<Curve, String> {
    let curve = if item["type"] == "freeform" {
        let points = points(&item["points"])?;
        Knots::clamped(1, points.len()).and_then(|knots| Curve::new(knots, points))
    } else {
        let points = points(&item["control_points"]["points"])?;
        let knots = Some(knots(item, "", points.len())?)
            .filter(|knots| (1..=super::MAX_CURVE_DEGREE).contains(&knots.degree()));
        Curve::new(knots.ok_or_else(|| wrong("degree"))?, points)
    };
    let weights = weights(item)?;
    curve
        .and_then(|curve| weights.map_or(Ok(curve.clone()), |weights| curve.with_weights(weights)))
        .map_err(|error| error.to_string())
}

fn face(item: &Value) -> Result<Face, String> {
    let (size, points) = ([count(item, "size_u")?, count(item, "size_v")?], points(&item["control_points"]["points"])?);
    let weights = weights(item)?;
    if size[0].checked_mul(size[1]) != Some(points.len())
        || weights.as_ref().is_some_and(|weights| weights.len() != points.len())
    {
        return Err(format!(
            "`size_u` and `size_v` call for {} × {} control points and weights, and there are not so many",
            size[0], size[1]
        ));
    }
    let (u, v) = (knots(item, "_u", size[0])?, knots(item, "_v", size[1])?);
    let surface = match weights {
        Some(weights) => faces::weighted(u, v, transposed(&points, size[1]), transposed(&weights, size[1]))?,
        None => Surface::new(u, v, transposed(&points, size[1])).map_err(|error| error.to_string())?,
    };
    let trims = item.get("trims").filter(|trims| !trims.is_null()).map_or(Ok(&[][..]), list);
    let loops = trims.and_then(|trims| trims.iter().map(trim).collect::<Result<Vec<_>, _>>());
    Ok(Face::trimmed(surface, loops.map_err(|cause| format!("in its trims, {cause}"))?))
}

/// A trim takes away what is inside it, unless it is `reversed`. Older files call that `sense`.
fn trim(item: &Value) -> Result<Loop, String> {
    let parts = if item["type"] == "container" { list(item)? } else { std::slice::from_ref(item) };
    let curves = parts.iter().map(curve).collect::<Result<Vec<_>, _>>()?;
    let flag = |key: &str| item[key].as_bool().or(item[key].as_f64().map(|flag| flag != 0.0));
    let is_reversed = flag("reversed").or_else(|| flag("sense")).unwrap_or(false);
    Ok(if is_reversed { Loop::outer(curves) } else { Loop::hole(curves) })
}

/// From rows of `width` to rows of the other length.
fn transposed<T: Copy>(values: &[T], width: usize) -> Vec<T> {
    (0..width).flat_map(|column| values[column..].iter().step_by(width).copied()).collect()
}
