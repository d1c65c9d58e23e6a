//! The colour scales of curvature, error and draft: their colours, and ranges that outliers do not spoil.

use glam::{DVec2, DVec3, Vec2};
use loftsman_core::numbers::round_up;
use loftsman_core::{Mesh, Model};
use loftsman_spline::Curvature;

use super::splines::MAX_DEGREE;
use super::{Picture, Shading};
use crate::figure::Colour;

/// The shader blends between this many colours and one more.
pub(super) const RAMP_STEPS: usize = 32;

/// Curvature is sampled at this many places, spread by area, and the range takes in this share of them.
const SAMPLES: usize = 2000;
const COVERED: f64 = 0.8;

/// On a plane, a cylinder or a minimal surface, rounding would fill the scale. So it is never less
/// than this share of the greater principal curvature, or of the inverse of the model's size.
const LEAST_SHARE: f64 = 0.1;

/// `f32` cannot show an error below this share of the model's size.
const LEAST_ERROR: f64 = 2e-6;

/// Moulds need from 1° to about this many.
const USUAL_DRAFT: f64 = 5.0;

const ROUND_STEPS: [f64; 9] = [1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0];

/// The upper end of each scale.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ranges {
    gaussian: f64,
    mean: f64,
    error: f64,
    radius: f64,
}

impl Ranges {
    /// Ranges that serve all these meshes of the model.
    pub fn of(model: &Model, meshes: &[&Mesh]) -> Self {
        let (samples, size) = (curvatures(model, meshes[meshes.len() - 1]), model.bounds().diagonal());
        let typical = |value: fn(&Curvature) -> f64| {
            let mut values: Vec<_> = samples.iter().map(|sample| value(sample).abs()).collect();
            values.sort_by(f64::total_cmp);
            values.get((COVERED * values.len() as f64) as usize).copied().unwrap_or(0.0)
        };
        let tightest = typical(|sample| sample.principal[0].max(-sample.principal[1])).max(1.0 / size);
        let least = LEAST_SHARE * tightest;
        let error = meshes.iter().map(|mesh| mesh.error_bound()).fold(LEAST_ERROR * size, f64::max);
        // A little beyond, so that a sphere's one value is on the scale and not at its open end.
        let round = |value: f64| round_up(1.02 * value, &ROUND_STEPS);
        Self {
            gaussian: round(typical(|sample| sample.gaussian).max(least * least)),
            mean: round(typical(|sample| sample.mean).max(least)),
            radius: round(2.0 / tightest),
            error: round_up(error, &ROUND_STEPS),
        }
    }
}

/// An instance that is stretched counts as one that is scaled alike every way.
fn curvatures(model: &Model, mesh: &Mesh) -> Vec<Curvature> {
    // For each part, how many times its own area its instances have, and the scale of one.
    let mut uses = vec![(0.0, 1.0); model.parts().len()];
    for instance in model.scene().instances() {
        uses[instance.part().index()] = (uses[instance.part().index()].0 + instance.scale().powi(2), instance.scale());
    }
    let triangles = model.parts().iter().zip(mesh.parts()).zip(uses).flat_map(|((part, mesh), (weight, scale))| {
        (0..mesh.polygon_triangles().start).map(move |index| {
            let [a, b, c] = mesh.corners_of(mesh.triangles()[index]);
            (weight * (b - a).cross(c - a).length(), part, mesh, index, scale)
        })
    });
    let spacing = triangles.clone().map(|triangle| triangle.0).sum::<f64>() / SAMPLES as f64;
    let (mut found, mut passed, mut taken) = (Vec::new(), 0.0, 0);
    for (area, part, mesh, index, scale) in triangles {
        passed += area;
        while (taken as f64 + 0.5) * spacing < passed && taken < SAMPLES {
            taken += 1;
            // The plastic number's powers spread points evenly over a square, which folds into the triangle.
            let at = (DVec2::new(0.754_877_666, 0.569_840_291) * taken as f64).fract();
            let at = if at.element_sum() > 1.0 { 1.0 - at } else { at };
            let shares = DVec3::new(at.x, at.y, 1.0 - at.x - at.y);
            let uv = (0..3).map(|k| mesh.uvs()[mesh.triangles()[index][k] as usize] * shares[k]).sum();
            let surface = part.faces().get(mesh.face_of(index)).map(|face| face.surface());
            let shown = surface.filter(|surface| surface.axes().iter().all(|knots| knots.degree() <= MAX_DEGREE));
            found.extend(shown.and_then(|surface| surface.curvature(uv)).map(|mut own| {
                (own.gaussian, own.mean) = (own.gaussian / (scale * scale), own.mean / scale);
                own.principal = own.principal.map(|curvature| curvature / scale);
                own
            }));
        }
    }
    found
}

/// What the colours of a picture stand for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale {
    shading: Shading,
    pub range: [f64; 2],
}

impl Scale {
    /// `None` if the picture's shading has no scale.
    pub fn new(picture: &Picture, ranges: impl FnOnce() -> Ranges) -> Option<Self> {
        let choose: fn(Ranges) -> [f64; 2] = match picture.shading {
            Shading::Gaussian => |ranges| [-ranges.gaussian, ranges.gaussian],
            Shading::Mean => |ranges| [-ranges.mean, ranges.mean],
            Shading::Error => |ranges| [0.0, ranges.error],
            Shading::Radius => |ranges| [0.0, ranges.radius],
            Shading::Draft => |_| [-USUAL_DRAFT, USUAL_DRAFT],
            _ => return None,
        };
        Some(Self { shading: picture.shading, range: picture.range.unwrap_or_else(|| choose(ranges())) })
    }

    /// In three lines.
    pub fn title(&self) -> [&'static str; 3] {
        match self.shading {
            Shading::Gaussian => ["Gaussian", "curvature", "(1/unit²)"],
            Shading::Mean => ["Mean", "curvature", "(1/unit)"],
            Shading::Radius => ["Least", "radius", "(units)"],
            Shading::Draft => ["Draft", "angle", "(degrees)"],
            _ => ["Mesh to", "surface", "(units)"],
        }
    }

    /// The colour at `share` of the way up the scale. Both maps, ColorBrewer's red and blue and
    /// viridis, read the same with any common colour blindness.
    pub fn colour(&self, share: f64) -> Colour {
        let colour = match self.shading {
            Shading::Error => colorous::VIRIDIS.eval_continuous(share),
            Shading::Radius => colorous::VIRIDIS.eval_continuous(1.0 - share),
            // Without its ends, which are too dark to tell apart.
            _ => colorous::RED_BLUE.eval_continuous(0.94 - 0.88 * share),
        };
        [colour.r, colour.g, colour.b, u8::MAX]
    }

    /// The range, if this length were 1.
    pub(super) fn in_units_of(&self, length: f64) -> Vec2 {
        let factor = match self.shading {
            Shading::Gaussian => length * length,
            Shading::Mean => length,
            Shading::Draft => 1.0,
            _ => 1.0 / length,
        };
        (DVec2::from(self.range) * factor).as_vec2()
    }
}
