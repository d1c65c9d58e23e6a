//! The WGSL evaluator against the CPU's, which uses other algorithms on other numbers.

use glam::DVec3;
use loftsman_spline::Knots;
use wgpu::BufferUsages;

use super::*;
use crate::gpu::Gpu;

const PROBE: &str = "
    @group(0) @binding(0) var<storage, read_write> probes: array<array<vec4<f32>, 6>>;
    @compute @workgroup_size(1)
    fn main(@builtin(global_invocation_id) id: vec3<u32>) {
        let asked = probes[id.x][0];
        let jet = evaluate(face_at(u32(asked.z), 0u), asked.xy, vec3(0.0));
        probes[id.x] = array(jet.point.xyzz, jet.du.xyzz, jet.dv.xyzz, jet.duu.xyzz, jet.duv.xyzz, jet.dvv.xyzz);
    }";

const ORDERS: [[usize; 2]; 6] = [[0, 0], [1, 0], [0, 1], [2, 0], [1, 1], [0, 2]];

fn on_gpu(model: &Model, places: &[(usize, DVec2)]) -> Vec<[Vec4; 6]> {
    let gpu = Gpu::headless().unwrap();
    let source = [loftsman_shaders::SPLINE, PROBE].concat();
    let module = gpu.shader(&source);
    let pipeline = gpu.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: None,
        layout: None,
        module: &module,
        entry_point: None,
        compilation_options: Default::default(),
        cache: None,
    });
    let ask =
        |&(face, uv): &(usize, DVec2)| [unit_uv(model.faces()[face].surface(), uv).extend(face as f32).extend(0.0); 6];
    let asked: Vec<_> = places.iter().map(ask).collect();
    let probes = gpu.buffer(BufferUsages::STORAGE | BufferUsages::COPY_SRC, &asked);
    let slots: Vec<_> = model.faces().iter().map(|face| Slot::of(face.surface())).collect();
    let splines = Splines::new(model.scene(), &slots, Placement::new(model)).records;
    let unmoved = [Vec4::X, Vec4::Y, Vec4::Z].map(|row| row.to_array().map(f32::to_bits));
    let tables = [&splines[..], &unmoved].map(|texels| gpu.table(texels).create_view(&Default::default()));
    let table = gpu
        .bind_at(&pipeline.get_bind_group_layout(1), (4..).zip(tables.iter().map(wgpu::BindingResource::TextureView)));

    let mut encoder = gpu.device.create_command_encoder(&Default::default());
    let mut pass = encoder.begin_compute_pass(&Default::default());
    pass.set_pipeline(&pipeline);
    pass.set_bind_group(0, &gpu.bind(&pipeline.get_bind_group_layout(0), [probes.as_entire_binding()]), &[]);
    pass.set_bind_group(1, &table, &[]);
    pass.dispatch_workgroups(places.len() as u32, 1, 1);
    drop(pass);
    gpu.queue.submit([encoder.finish()]);
    gpu.read(&gpu.copy_to_read(&probes)).unwrap()
}

/// Rational, far from the origin, and on knots that are uneven, unclamped and at times repeated.
fn random_surface(rng: &mut fastrand::Rng, degrees: [usize; 2]) -> Surface {
    let [u, v] = degrees.map(|degree| {
        let mut knot = 100.0;
        let mut next = |index: usize| {
            knot += if index % 3 == 2 && index != degree + 1 && rng.bool() { 0.0 } else { 0.2 + rng.f64() };
            knot
        };
        Knots::new(degree, (0..2 * degree + 5).map(&mut next).collect::<Vec<_>>()).unwrap()
    });
    let count = u.point_count() * v.point_count();
    let points: Vec<_> = (0..count).map(|_| DVec3::new(rng.f64(), rng.f64(), rng.f64()) + 1e6).collect();
    let weights: Vec<_> = (0..count).map(|_| 0.3 + 2.0 * rng.f64()).collect();
    Surface::new(u, v, points).unwrap().with_weights(weights).unwrap()
}

#[test]
fn the_shader_s_points_and_derivatives_are_the_cpu_s() {
    let mut rng = fastrand::Rng::with_seed(4);
    let degrees = [[1, 1], [1, 3], [2, 2], [3, 3], [5, 2], [9, 15], [MAX_DEGREE, 1], [MAX_DEGREE, MAX_DEGREE]];
    let model = Model::new(degrees.map(|degrees| random_surface(&mut rng, degrees)));
    let place = |index: usize| {
        let (face, mut within) = (index % degrees.len(), |[low, high]: [f64; 2]| low + (high - low) * rng.f64());
        (face, DVec2::from(model.faces()[face].surface().axes().each_ref().map(|knots| within(knots.domain()))))
    };
    let (places, placement): (Vec<_>, _) = ((0..400).map(place).collect(), Placement::new(&model));

    for (&(face, uv), found) in places.iter().zip(on_gpu(&model, &places)) {
        let surface = model.faces()[face].surface();
        let widths = [0, 1].map(|axis| surface.axes()[axis].span_at(uv[axis]).width());
        for (orders @ [a, b], found) in ORDERS.into_iter().zip(found) {
            let expected = match surface.derivative(uv, orders) {
                point if a + b == 0 => placement.exact(point),
                derivative => derivative * widths[0].powi(a as i32) * widths[1].powi(b as i32) / placement.radius,
            };
            let allowed = 5e-6 * 5f64.powi((a + b) as i32) * (1.0 + expected.length());
            assert!(
                found.truncate().as_dvec3().distance(expected) < allowed,
                "face {face}, {orders:?}: {found} for {expected}"
            );
        }
    }
}
