//! The table of knots and control points that spline.wgsl evaluates.
//!
//! It starts with two records for each slot, which is a face, an edge or some polygons. Then each surface has
//! a record for each knot span in u and in v, and for each pair of spans an origin and a Bézier net
//! about it. The nets are worked out in `f64`, so a span keeps its digits wherever it lies.

use glam::{DVec2, Vec2, Vec4};
use loftsman_core::{Colour, Mesh, Model, Scene};
use loftsman_spline::Surface;

use super::gpu::TABLE_WIDTH;
use super::placement::Placement;
use super::visible::{Body, Visible};

/// The highest degree that is shaded exactly, which is also the highest that common CAD kernels
/// make. A pixel costs its square.
pub(super) const MAX_DEGREE: usize = 25;

const MOST_RECORDS: usize = TABLE_WIDTH * TABLE_WIDTH;

/// The shader needs three rows and columns for a second derivative.
const LEAST_DEGREE: usize = 2;

/// Clearness has six bits. No face is so clear that it cannot be seen.
const CLEAR: f32 = 63.0;
const CLEAREST: f32 = 0.9;

pub(super) struct Splines {
    pub records: Vec<[u32; 4]>,
    pub warning: Option<String>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Slot<'a> {
    surface: Option<&'a Surface>,
    /// For a face, the instance that places it, and its number in that one's part.
    owner: Option<(usize, usize)>,
    is_reversed: bool,
    pub colour: Option<Colour>,
}

impl<'a> Slot<'a> {
    /// For a surface that is in its place.
    pub fn of(surface: &'a Surface) -> Self {
        Self { surface: Some(surface), ..Self::default() }
    }

    /// A blank one, and then those of each body.
    pub fn of_bodies(model: &'a Model, mesh: &Mesh, visible: &Visible) -> Vec<Self> {
        let of_run = |body: &Body, run: usize| {
            let (face, part) = (body.face(model, run), &model.parts()[body.first.part().index()]);
            Self {
                surface: face.map(|face| face.surface()),
                owner: Some((body.instances[0], run)),
                is_reversed: face.is_some() && part.brep().reversed[run] != body.first.is_mirrored(),
                colour: body.colour(mesh, run),
            }
        };
        let runs = visible.bodies.iter().flat_map(|body| body.runs(mesh).enumerate().map(move |run| (body, run.0)));
        [Self::default()].into_iter().chain(runs.map(|(body, run)| of_run(body, run))).collect()
    }
}

impl Splines {
    pub fn new(scene: &Scene, slots: &[Slot], placement: Placement) -> Self {
        let mut records = vec![[0; 4]; 2 * slots.len()];
        let (mut too_high, mut too_large) = (Vec::new(), Vec::new());
        for (index, &Slot { surface, owner, is_reversed, colour }) in slots.iter().enumerate() {
            let [red, green, blue] = colour.map_or([0; 3], |colour| colour.rgb);
            let flags = u8::from(is_reversed) | u8::from(colour.is_some()) << 1 | clearness(colour) << 2;
            let looks = u32::from_le_bytes([flags, red, green, blue]);
            records[2 * index + 1][3] = looks;
            let Some(surface) = surface else { continue };
            let degrees = surface.axes().each_ref().map(|knots| knots.degree().max(LEAST_DEGREE));
            let spans = surface.axes().each_ref().map(|knots| knots.spans().count());
            let first_net = records.len() + spans[0] + spans[1];
            if degrees.iter().any(|&degree| degree > MAX_DEGREE) {
                too_high.extend(owner);
            } else if first_net + spans[0] * spans[1] * ((degrees[0] + 1) * (degrees[1] + 1) + 1) > MOST_RECORDS {
                too_large.extend(owner);
            } else {
                records[2 * index] = [records.len(), records.len() + spans[0], spans[0], spans[1]].map(|n| n as u32);
                records[2 * index + 1] = [first_net as u32, degrees[0] as u32, degrees[1] as u32, looks];
                let instance = owner.map(|owner| &scene.instances()[owner.0]).filter(|at| !at.is_in_place());
                let placed = instance.map(|instance| surface.mapped(|point| instance.place(point)));
                append(&mut records, placed.as_ref().unwrap_or(surface), placement);
            }
        }
        let causes = [
            (too_high, format!("a degree above {MAX_DEGREE}")),
            (too_large, "more knot spans than the GPU's table holds".into()),
        ];
        let causes: Vec<_> = causes.iter().filter_map(|(faces, cause)| warning(scene, faces, cause)).collect();
        Self { records, warning: (!causes.is_empty()).then(|| causes.join("; ")) }
    }
}

/// From 0 for what is opaque.
pub(super) fn clearness(colour: Option<Colour>) -> u8 {
    colour.map_or(0, |colour| ((1.0 - colour.alpha).clamp(0.0, CLEAREST) * CLEAR).round() as u8)
}

fn warning(scene: &Scene, faces: &[(usize, usize)], cause: &str) -> Option<String> {
    let (&(instance, face), rest) = faces.split_first()?;
    let first = scene.number_of(instance, face)?;
    let subject = if rest.is_empty() {
        format!("face {first} has")
    } else {
        format!("face {first} and {} more have", rest.len())
    };
    Some(format!("{subject} {cause}, so vertex normals stand in for exact ones, and curvature and error show grey"))
}

fn append(records: &mut Vec<[u32; 4]>, surface: &Surface, placement: Placement) {
    let mut push = |numbers: Vec4| records.push(numbers.to_array().map(f32::to_bits));
    for knots in surface.axes() {
        let [low, high] = knots.domain();
        for span in knots.spans() {
            let [start, end] = span.range.map(|t| ((t - low) / (high - low)) as f32);
            push(Vec4::new(start, (end - start).max(f32::EPSILON * end).max(f32::MIN_POSITIVE), 0.0, 0.0));
        }
    }
    for spans in surface.span_pairs() {
        let origin = surface.control_point_of(spans);
        let patch = surface.patch(spans, origin).elevated_to(LEAST_DEGREE);
        let heaviest = patch.net.iter().fold(0.0, |most, point| point.w.max(most));
        // The origin is rounded, and the net makes up for that.
        let (exact, rounded) = (placement.exact(origin), placement.of(origin));
        push(rounded.extend(0.0));
        for (point, weighted) in patch.hull().zip(&patch.net) {
            push((point / placement.radius + (exact - rounded.as_dvec3())).extend(weighted.w / heaviest).as_vec4());
        }
    }
}

/// The parameters as the shader takes them: from 0 to 1 over the domain.
pub(super) fn unit_uv(surface: &Surface, uv: DVec2) -> Vec2 {
    let [low, high] = surface.domain();
    ((uv - low) / (high - low)).as_vec2()
}

#[cfg(test)]
mod tests;
