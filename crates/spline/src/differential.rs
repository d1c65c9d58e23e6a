//! Normals and curvatures, with their limits where the tangents fail to span a plane.

use glam::{DVec2, DVec3};
use loftsman_space::Bounds;

use super::patch::Partials;
use super::{Patch, bezier};

/// A derivative below this share of the patch's size is taken for rounding error.
const NOISE: f64 = 1e-11;

/// How many terms of the tangents' Taylor series are searched for a normal.
const LIMIT_TERMS: [usize; 3] = [1, 2, 7];

/// The distance from a singular point, in the unit square, at which curvature is extrapolated from.
const APPROACH: f64 = 1e-3;

/// How a surface bends at a point.
///
/// A curvature is positive where the surface bends away from its normal, so a sphere of radius r
/// with outward normals has 1/r.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Curvature {
    /// The product of the principal curvatures.
    pub gaussian: f64,
    /// The mean of the principal curvatures.
    pub mean: f64,
    /// The greatest and the least normal curvature.
    pub principal: [f64; 2],
}

impl Curvature {
    fn from_principal([high, low]: [f64; 2]) -> Self {
        Self { gaussian: high * low, mean: (high + low) / 2.0, principal: [high, low] }
    }
}

impl Patch {
    /// The unit normal. Where the tangents' cross product vanishes, its limit from inside the patch.
    /// `blur` is how far the control points may be from where they are meant to be.
    pub fn normal(&self, uv: DVec2, blur: f64) -> Option<DVec3> {
        let noise = self.noise(blur);
        let inward = inward(uv);
        LIMIT_TERMS.into_iter().find_map(|terms| {
            let partials = self.partials(uv, terms);
            // A second direction, in case the first runs along a line of singular points.
            leading_normal(&partials, terms, inward, noise)
                .or_else(|| leading_normal(&partials, terms, inward * DVec2::new(1.0, 0.37), noise))
        })
    }

    /// `None` where the curvature has no finite limit, as at the apex of a cone.
    pub fn curvature(&self, uv: DVec2, blur: f64) -> Option<Curvature> {
        let noise = self.noise(blur);
        if let Some(principal) = principal_curvatures(&self.partials(uv, 2), noise) {
            return Some(Curvature::from_principal(principal));
        }
        let near = |steps: f64| {
            principal_curvatures(&self.partials(uv + inward(uv) * (APPROACH * steps), 2), 0.0).map(DVec2::from)
        };
        let (a, b, c) = (near(1.0)?, near(2.0)?, near(3.0)?);
        let flat = 1.0 / Bounds::around(self.hull()).diagonal();
        let settles = (a - 2.0 * b + c).length() <= 0.01 * (a.length() + flat);
        let limit = 3.0 * (a - b) + c;
        settles.then(|| Curvature::from_principal([limit.max_element(), limit.min_element()]))
    }

    fn noise(&self, blur: f64) -> f64 {
        let degree = self.degree[0].max(self.degree[1]) as f64;
        (NOISE * Bounds::around(self.hull()).diagonal()).max(4.0 * degree * blur)
    }
}

fn inward(uv: DVec2) -> DVec2 {
    uv.map(|t| if t <= 0.5 { 1.0 } else { -1.0 })
}

/// The first term that is not noise in the Taylor series of Su × Sv along `direction`.
fn leading_normal(partials: &Partials, terms: usize, direction: DVec2, noise: f64) -> Option<DVec3> {
    let series = |u: usize, v: usize| -> super::Local<DVec3> {
        let term = |k: usize| {
            let share =
                |a: usize| bezier::binomial(k, a) * direction.x.powi(a as i32) * direction.y.powi((k - a) as i32);
            let sum: DVec3 = (0..=k).map(|a| partials.get(a + u, k - a + v) * share(a)).sum();
            let term = sum / (1..=k).product::<usize>() as f64;
            if term.length() > noise * 4f64.powi(k as i32) { term } else { DVec3::ZERO }
        };
        (0..terms).map(term).collect()
    };
    let (along_u, along_v) = (series(1, 0), series(0, 1));
    (0..terms).find_map(|k| {
        let pairs =
            (0..=k).map(|i| (along_u[i], along_v[k - i])).filter(|&(a, b)| a != DVec3::ZERO && b != DVec3::ZERO);
        let cross: DVec3 = pairs.clone().map(|(a, b)| a.cross(b)).sum();
        let doubt: f64 = pairs.map(|(a, b)| 0.5 * noise * (a.length() + b.length())).sum();
        (cross.length() > doubt).then(|| cross.normalize())
    })
}

fn principal_curvatures(partials: &Partials, noise: f64) -> Option<[f64; 2]> {
    let (du, dv) = (partials.get(1, 0), partials.get(0, 1));
    let cross = du.cross(dv);
    if cross.length() <= noise * (du.length() + dv.length()) {
        return None;
    }
    let normal = cross.normalize();
    let [uu, uv, vv] = [(2, 0), (1, 1), (0, 2)].map(|(a, b)| -partials.get(a, b).dot(normal));
    // The shape operator in an orthonormal frame is symmetric, so its eigenvalues lose no digits
    // where they are equal, as the usual H ± √(H² − K) does.
    let (length, height) = (du.length(), cross.length() / du.length());
    let shear = dv.dot(du) / du.length_squared();
    let xx = uu / (length * length);
    let xy = (uv - shear * uu) / (length * height);
    let yy = (vv - 2.0 * shear * uv + shear * shear * uu) / (height * height);
    let (mean, spread) = ((xx + yy) / 2.0, ((xx - yy) / 2.0).hypot(xy));
    Some([mean + spread, mean - spread])
}
