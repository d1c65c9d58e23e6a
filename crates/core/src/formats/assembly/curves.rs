//! Places the curves that bound no face. A model keeps those flat, outside its tree.

use glam::DAffine3;
use loftsman_spline::Curve;

use super::Product;
use crate::diagnostic::{Code, Diagnostic};
use crate::formats::text::Fault;

/// With every instance counted, since each is a copy.
const MAX_CURVE_POINTS: usize = 20_000_000;

pub(in crate::formats) struct FreeCurve {
    /// In millimetres.
    pub curve: Curve,
    pub is_hidden: bool,
}

/// Those of every instance, in a unit of `length` millimetres. The products must not contain themselves.
pub(super) fn placed(products: &[Product], length: f64) -> Result<Vec<FreeCurve>, Fault> {
    let (mut all, mut points) = (Vec::new(), 0);
    let mut open = vec![(0, DAffine3::IDENTITY, false)];
    while let Some((product, transform, is_below_hidden)) = open.pop() {
        for FreeCurve { curve, is_hidden } in &products[product].curves {
            points += curve.points().len();
            if points > MAX_CURVE_POINTS {
                return Err(Fault::whole(format!("its curves come to more than {MAX_CURVE_POINTS} control points")));
            }
            let curve = curve.mapped(|point| transform.transform_point3(point) / length).map_err(Fault::whole)?;
            all.push(FreeCurve { curve, is_hidden: *is_hidden || is_below_hidden });
        }
        let children = products[product].children.iter().rev();
        open.extend(children.map(|it| (it.product, transform * it.placement, is_below_hidden || it.is_hidden)));
    }
    Ok(all)
}

/// Those that are kept, and a word about any others. Hidden ones are kept if there would else be nothing.
pub(super) fn shown(all: Vec<FreeCurve>, show_hidden: bool, has_bodies: bool) -> (Vec<Curve>, Option<Diagnostic>) {
    let count = all.iter().filter(|curve| curve.is_hidden && !show_hidden).count();
    let is_all = count == all.len() && !has_bodies;
    let detail = match is_all {
        true => super::ALL_HIDDEN.into(),
        false => format!("curves that the file marks as hidden are left out ({count})"),
    };
    let kept = all.into_iter().filter(|curve| show_hidden || is_all || !curve.is_hidden);
    (kept.map(|kept| kept.curve).collect(), (count > 0).then(|| Diagnostic::new(Code::Hidden, detail)))
}
