//! The compute pass that refines a base mesh for the camera, and what it leaves to draw.

use loftsman_core::Error;
use wgpu::BufferUsages;

use super::base::Triangle;
use super::gpu::{Gpu, Readback};
use super::plan::{Candidate, Plan};
use super::sight::Sight;
use super::surface::Vertex;

/// Each level halves the sides, so the error falls by 4; this many reach the end of `f32`.
const LEVELS: u32 = 13;

/// How many triangles refining may add, where the adapter has room.
const ROOM: u64 = 1 << 18;

const GROUP: u32 = 64;
const DRAWN_BYTES: u64 = 3 * size_of::<Vertex>() as u64;
const OPEN_BYTES: u64 = size_of::<Triangle>() as u64;

pub const NO_COMPUTE: &str = "this graphics adapter has no compute shaders, so the mesh is made on the CPU";
pub(super) const TOO_LARGE: &str =
    "the base mesh is larger than this graphics adapter's buffers, so it is drawn as it is and the picture is coarser";

const SHADER: &str = loftsman_shaders::REFINE;

#[repr(C)]
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
pub(super) struct Tally {
    /// Not in uniforms, because Mesa's software Vulkan then compiles the shader again at every level.
    sight: Sight,
    open: u32,
    next: u32,
    done: u32,
    drawn: u32,
    level: u32,
    last_level: u32,
    most_open: u32,
    most_done: u32,
    base_error: f32,
    is_full: u32,
    is_too_close: u32,
    copies: u32,
    unrefined: u32,
    padding: [u32; 3],
}

impl Tally {
    pub fn triangles(&self) -> usize {
        self.drawn as usize + self.unrefined as usize
    }

    pub fn warning(&self) -> Option<&'static str> {
        let is_full = (self.is_full != 0)
            .then_some("the GPU's triangle buffer is full, so the picture is coarser than the pixel error");
        is_full
            .or((self.is_too_close != 0)
                .then_some("the view is closer than f32 can follow, so outlines may show facets"))
    }
}

/// A base mesh on the GPU.
pub(super) struct BaseBuffer {
    pub triangles: wgpu::Buffer,
    pub candidates: Vec<Candidate>,
    pub error: f32,
    /// Those of the splines, the copies and the plan.
    pub tables: [wgpu::Texture; 3],
}

/// All that the refined mesh depends on.
type Key = (wgpu::Buffer, Sight);

pub(super) struct Refiner {
    refine: wgpu::ComputePipeline,
    advance: wgpu::ComputePipeline,
    tally: wgpu::Buffer,
    lists: wgpu::Buffer,
    /// For the draw, from [`Self::DRAW`].
    pub arguments: wgpu::Buffer,
    pub vertices: wgpu::Buffer,
    made_for: Option<Key>,
    /// A copy of the tally on its way back, and whether there is a newer one.
    readback: Option<Readback>,
    is_unread: bool,
    latest: Tally,
}

impl Gpu {
    #[doc(hidden)]
    pub fn can_refine(&self) -> bool {
        let limits = self.device.limits();
        self.has_indirect
            && limits.max_storage_buffers_per_shader_stage >= 4
            && limits.max_compute_workgroup_size_x >= GROUP
    }

    fn storage_bytes(&self) -> u64 {
        let limits = self.device.limits();
        limits.max_buffer_size.min(limits.max_storage_buffer_binding_size)
    }

    /// The most triangles that refining can start from.
    fn base_room(&self) -> u64 {
        let groups = u64::from(self.device.limits().max_compute_workgroups_per_dimension);
        (self.storage_bytes() / OPEN_BYTES).min(groups * u64::from(GROUP))
    }

    pub(super) fn holds_base(&self, triangles: usize) -> bool {
        self.can_refine() && triangles as u64 <= self.base_room()
    }
}

impl Refiner {
    pub const DRAW: u64 = 16;

    pub fn new(gpu: &Gpu) -> Self {
        let module = gpu.shader(SHADER);
        let [refine, advance] = ["refine", "advance"].map(|entry| {
            gpu.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: None,
                layout: None,
                module: &module,
                entry_point: Some(entry),
                compilation_options: Default::default(),
                cache: None,
            })
        });
        Self {
            refine,
            advance,
            tally: gpu.buffer(BufferUsages::STORAGE | BufferUsages::COPY_SRC, &[Tally::default()]),
            lists: gpu.blank(BufferUsages::STORAGE, 2 * OPEN_BYTES * ROOM.min(gpu.storage_bytes() / OPEN_BYTES / 2)),
            arguments: gpu.blank(BufferUsages::STORAGE | BufferUsages::INDIRECT, 2 * Self::DRAW),
            vertices: gpu.blank(BufferUsages::VERTEX, 4),
            made_for: None,
            readback: None,
            is_unread: false,
            latest: Tally::default(),
        }
    }

    /// Records the pass, unless the last one still holds. Whether it did.
    pub fn record(
        &mut self,
        gpu: &Gpu,
        encoder: &mut wgpu::CommandEncoder,
        base: &BaseBuffer,
        sight: Sight,
        timestamp_writes: Option<wgpu::ComputePassTimestampWrites>,
    ) -> bool {
        let key = Some((base.triangles.clone(), sight));
        if std::mem::replace(&mut self.made_for, key) == self.made_for {
            return false;
        }
        let plan = Plan::new(&base.candidates, &sight, gpu.base_room());
        gpu.fill(&base.tables[2], &plan.texels);
        let most_done = (u64::from(plan.refined) + ROOM).min(gpu.storage_bytes() / DRAWN_BYTES);
        if self.vertices.size() < most_done * DRAWN_BYTES {
            let usage = BufferUsages::STORAGE | BufferUsages::VERTEX | BufferUsages::COPY_SRC;
            self.vertices = gpu.blank(
                usage,
                (most_done.next_multiple_of(ROOM / 4)).min(gpu.storage_bytes() / DRAWN_BYTES) * DRAWN_BYTES,
            );
        }
        let tally = Tally {
            open: plan.refined,
            copies: plan.texels.len() as u32,
            unrefined: plan.unrefined,
            is_full: plan.is_short.into(),
            last_level: LEVELS,
            most_open: (self.lists.size() / OPEN_BYTES / 2) as u32,
            most_done: most_done as u32,
            sight,
            base_error: base.error,
            ..Tally::default()
        };
        gpu.queue.write_buffer(&self.tally, 0, bytemuck::bytes_of(&tally));
        let buffers = [&self.tally, &base.triangles, &self.lists, &self.vertices];
        let bindings =
            gpu.bind_at(&self.refine.get_bind_group_layout(0), (1..).zip(buffers.map(wgpu::Buffer::as_entire_binding)));
        let tables = base.tables.each_ref().map(|table| table.create_view(&Default::default()));
        let tables = (4..).zip(tables.iter().map(wgpu::BindingResource::TextureView));
        let table = gpu.bind_at(&self.refine.get_bind_group_layout(1), tables);
        let counts = [(1, self.tally.as_entire_binding()), (5, self.arguments.as_entire_binding())];
        let counts = gpu.bind_at(&self.advance.get_bind_group_layout(0), counts);

        let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes });
        for level in 0..=LEVELS {
            pass.set_pipeline(&self.refine);
            pass.set_bind_group(0, &bindings, &[]);
            pass.set_bind_group(1, &table, &[]);
            match level {
                0 => pass.dispatch_workgroups(plan.refined.div_ceil(GROUP), 1, 1),
                _ => pass.dispatch_workgroups_indirect(&self.arguments, 0),
            }
            pass.set_pipeline(&self.advance);
            pass.set_bind_group(0, &counts, &[]);
            pass.dispatch_workgroups(1, 1, 1);
        }
        self.is_unread = true;
        true
    }

    /// The tally of the last pass that was submitted. If it has not come back yet, `None`; ask again later.
    pub fn tally(&mut self, gpu: &Gpu, waits: bool) -> Result<Option<Tally>, Error> {
        while self.is_unread || self.readback.is_some() {
            let readback = self.readback.get_or_insert_with(|| {
                self.is_unread = false;
                Readback::start(gpu.copy_to_read(&self.tally))
            });
            gpu.poll(waits)?;
            if !readback.has_arrived() {
                return Ok(None);
            }
            self.latest = readback.contents()?[0];
            self.readback = None;
        }
        Ok(Some(self.latest))
    }
}

#[cfg(test)]
mod tests {
    use glam::{DVec2, Vec3};
    use loftsman_core::{Method, Model, Options};

    use crate::placement::Placement;
    use crate::{Picture, Renderer};

    #[test]
    fn the_gpu_s_vertices_are_the_cpu_s_points_and_close_up() {
        let pins = loftsman_core::parse(include_bytes!("../../../tests/cases/cad/pins.step"), "pins").unwrap();
        for (model, is_closed) in [(Model::built_in("teapot").unwrap(), false), (pins, true)] {
            let mut options = Options::default();
            options.method = Method::Gpu;
            let mesh = model.tessellate(&options).unwrap();
            let (mut renderer, placement) = (Renderer::new().unwrap(), Placement::new(&model));
            let count =
                renderer.draw(&model, &mesh, &Picture { pixel_error: 0.2, ..Picture::default() }).unwrap().triangles();
            assert!(count > 4 * mesh.triangles().len());
            let numbers: Vec<f32> =
                renderer.gpu.read(&renderer.gpu.copy_to_read(&renderer.refiner.as_ref().unwrap().vertices)).unwrap();
            let mut found = loftsman_core::Triangles::default();
            for vertex in numbers.chunks(10).take(3 * count) {
                // Both models have one body, whose slots and copies are counted from 1.
                let [slot, copy] = [8, 9].map(|word| (vertex[word].to_bits() << 1 >> 1) as usize - 1);
                let face = copy * model.parts()[0].faces().len() + slot;
                let (position, surface) = (Vec3::from_slice(vertex).as_dvec3(), model.faces()[face].surface());
                let [low, high] = surface.domain();
                let uv = low + (high - low) * DVec2::new(vertex[6].into(), vertex[7].into());
                assert!(position.distance(placement.exact(surface.point(uv))) < 1e-6, "{position} at {uv}");
                found.push_vertex(position, glam::DVec3::ZERO, uv);
            }
            (0..count as u32).for_each(|first| found.push_triangle([0, 1, 2].map(|k| 3 * first + k)));
            assert!(
                !is_closed || found.edge_report() == loftsman_core::EdgeReport::default(),
                "{:?}",
                found.edge_report()
            );
        }
    }
}
