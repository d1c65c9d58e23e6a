//! A plain picture from a depth buffer on the CPU, for a notebook on a machine with no graphics adapter.

use loftsman::{DMat3, DVec2, DVec3, Mesh, Model};

/// Each pixel is the mean of this many samples each way.
const SAMPLES: usize = 2;

/// The share of the picture that the model may fill each way.
const FILL: f64 = 0.88;

const PAPER: [u8; 4] = [255; 4];
const PORCELAIN: [u8; 4] = [215, 218, 224, 255];
const INK: [u8; 4] = [0, 114, 178, 255];

/// As the camera sees it: from above its left shoulder.
const LIGHT: DVec3 = DVec3::new(-0.36, 0.48, 0.8);
const AMBIENT: f64 = 0.3;

/// Curves are drawn to this share of their size.
const FLATNESS: f64 = 5e-4;

struct Canvas {
    size: [usize; 2],
    /// Each with its nearness to the camera.
    samples: Vec<(f64, [u8; 4])>,
}

/// Row by row from the top, in a parallel projection from the front, the right and above.
pub fn draw(model: &Model, mesh: &Mesh, size: [usize; 2]) -> Vec<[u8; 4]> {
    let (turn, origin) = (camera(model.scene().up()), model.bounds().centre());
    let flatten = |curve: &loftsman::spline::Curve| {
        curve.flatten(FLATNESS * curve.control_bounds().diagonal()).unwrap_or_else(|_| curve.points().to_vec())
    };
    let lines: Vec<_> = model.curves().iter().map(flatten).collect();
    let mut canvas = Canvas::new(size.map(|side| side * SAMPLES));
    let seen = |point: DVec3| turn * (point - origin);
    let fit = canvas.framing(mesh.positions().iter().chain(lines.iter().flatten()).map(|&point| seen(point)));
    for instance in mesh.scene().instances() {
        let (part, transform) = (&mesh.parts()[instance.part().index()], instance.transform());
        let colours = mesh.triangle_colours(instance);
        let turn_normal = turn * transform.matrix3.inverse().transpose();
        for (triangle, corners) in part.triangles().iter().enumerate() {
            let points = corners.map(|k| fit(seen(transform.transform_point3(part.positions()[k as usize]))));
            let normals = corners.map(|k| turn_normal * part.normals()[k as usize]);
            canvas.fill(points, normals, colours.as_ref().map_or(PORCELAIN, |colours| colours[triangle]));
        }
    }
    for pair in lines.iter().flat_map(|line| line.windows(2)) {
        canvas.stroke(fit(seen(pair[0])), fit(seen(pair[1])));
    }
    (0..size[0] * size[1]).map(|pixel| canvas.mean([pixel % size[0], pixel / size[0]])).collect()
}

/// To axes that point right, up and at the camera.
fn camera(up: DVec3) -> DMat3 {
    let front = DVec3::X.cross(up).try_normalize().unwrap_or(DVec3::Z);
    let eye = (front + 0.5 * up.cross(front) + 0.5 * up).normalize();
    let right = up.cross(eye).normalize();
    DMat3::from_cols(right, eye.cross(right), eye).transpose()
}

impl Canvas {
    fn new(size: [usize; 2]) -> Self {
        Self { size, samples: vec![(f64::NEG_INFINITY, PAPER); size[0] * size[1]] }
    }

    fn extent(&self) -> DVec2 {
        DVec2::from(self.size.map(|side| side as f64))
    }

    /// The map that puts these points in the middle, in units of samples and with y running down.
    fn framing<Points: Iterator<Item = DVec3>>(&self, points: Points) -> impl Fn(DVec3) -> DVec3 + use<Points> {
        let (low, high) = points.fold((DVec3::MAX, DVec3::MIN), |(low, high), at| (low.min(at), high.max(at)));
        let scale = FILL * (self.extent() / (high - low).truncate()).min_element();
        let (middle, scale) = (self.extent().extend(0.0) / 2.0, if scale.is_finite() { scale } else { 0.0 });
        move |point| middle + (point - low.midpoint(high)) * DVec3::new(scale, -scale, scale)
    }

    fn fill(&mut self, points: [DVec3; 3], normals: [DVec3; 3], colour: [u8; 4]) {
        let [a, b, c] = points.map(DVec3::truncate);
        let (low, high) =
            (a.min(b).min(c).ceil().as_usizevec2(), a.max(b).max(c).min(self.extent() - 1.0).as_usizevec2());
        let (depths, normals) =
            (DVec3::from(points.map(|point| point.z)), DMat3::from_cols(normals[0], normals[1], normals[2]));
        for (x, y) in (low.y..=high.y).flat_map(|y| (low.x..=high.x).map(move |x| (x, y))) {
            let [a, b, c] = [a, b, c].map(|corner| corner - DVec2::new(x as f64, y as f64));
            let areas = DVec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
            let (shares, sample) = (areas / areas.element_sum(), &mut self.samples[y * self.size[0] + x]);
            if shares.cmpge(DVec3::ZERO).all() && shares.dot(depths) > sample.0 {
                let normal = (normals * shares).normalize_or(DVec3::Z);
                let light = AMBIENT + (1.0 - AMBIENT) * (normal * normal.z.signum()).dot(LIGHT).max(0.0);
                let [red, green, blue, _] = colour.map(|byte| (f64::from(byte) * light) as u8);
                *sample = (shares.dot(depths), [red, green, blue, u8::MAX]);
            }
        }
    }

    fn stroke(&mut self, from: DVec3, to: DVec3) {
        let (steps, width) = (from.truncate().distance(to.truncate()) as usize + 1, 2 * SAMPLES);
        for (step, k) in (0..=steps).flat_map(|step| (0..width * width).map(move |k| (step, k))) {
            let point = from.lerp(to, step as f64 / steps as f64);
            let at = point.truncate() + DVec2::new((k % width) as f64, (k / width) as f64) - SAMPLES as f64;
            let at = at.min(self.extent() - 1.0).as_usizevec2();
            // A curve that lies on a surface is drawn over it.
            let (nearness, sample) = (point.z + width as f64, &mut self.samples[at.y * self.size[0] + at.x]);
            if nearness > sample.0 {
                *sample = (nearness, INK);
            }
        }
    }

    fn mean(&self, [x, y]: [usize; 2]) -> [u8; 4] {
        let sample = |k: usize| self.samples[(y * SAMPLES + k / SAMPLES) * self.size[0] + x * SAMPLES + k % SAMPLES].1;
        let sum = |channel: usize| (0..SAMPLES * SAMPLES).map(|k| usize::from(sample(k)[channel])).sum::<usize>();
        std::array::from_fn(|channel| (sum(channel) / (SAMPLES * SAMPLES)) as u8)
    }
}
