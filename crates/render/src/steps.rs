//! The draws of a pass as a list, which can be cut into several passes.

use std::ops::Range;

use super::copies::Draw;
use super::refine::Refiner;
use super::upload::Buffers;

/// A software adapter keeps each triangle that it has been given until it gets round to filling it, at some hundred
/// bytes each. So it gets about this many at a time.
pub(super) const SOFTWARE_LOAD: usize = 1 << 20;

/// Where a draw's vertices come from.
#[derive(Clone, Copy)]
pub(super) enum Vertices<'a> {
    /// From their numbers alone.
    Counted,
    Lines(&'a wgpu::BindGroup),
    Batch(&'a Buffers),
    /// Which also knows how many there are.
    Refined(&'a Refiner),
}

#[derive(Clone)]
pub(super) struct Step<'a> {
    pipeline: wgpu::RenderPipeline,
    vertices: Vertices<'a>,
    corners: Range<u32>,
    instances: Range<u32>,
}

impl<'a> Step<'a> {
    /// Of one triangle, or of all that were refined.
    pub fn single(pipeline: &wgpu::RenderPipeline, vertices: Vertices<'a>) -> Self {
        Self { pipeline: pipeline.clone(), vertices, corners: 0..3, instances: 0..1 }
    }

    pub fn of(pipeline: &wgpu::RenderPipeline, vertices: Vertices<'a>, draw: &Draw) -> Self {
        let each = if matches!(vertices, Vertices::Lines(_)) { 6 } else { 1 };
        let (corners, instances) = (each * draw.items.start..each * draw.items.end, 0..draw.copies.len() as u32);
        Self { pipeline: pipeline.clone(), vertices, corners, instances }
    }

    pub fn record(&self, pass: &mut wgpu::RenderPass) {
        let (corners, instances) = (self.corners.clone(), self.instances.clone());
        pass.set_pipeline(&self.pipeline);
        match self.vertices {
            Vertices::Counted => pass.draw(corners, instances),
            Vertices::Lines(table) => {
                pass.set_bind_group(2, table, &[]);
                pass.draw(corners, instances);
            }
            Vertices::Batch(batch) => {
                pass.set_vertex_buffer(0, batch.vertices.slice(..));
                pass.set_index_buffer(batch.indices.slice(..), wgpu::IndexFormat::Uint32);
                pass.draw_indexed(corners, 0, instances);
            }
            Vertices::Refined(refiner) => {
                pass.set_vertex_buffer(0, refiner.vertices.slice(..));
                pass.draw_indirect(&refiner.arguments, Refiner::DRAW);
            }
        }
    }
}

/// The same draws in one list or more, each of at most `load` triangles or else of one instance.
pub(super) fn sliced(steps: Vec<Step>, load: usize) -> Vec<Vec<Step>> {
    let (mut slices, mut slice, mut room) = (Vec::new(), Vec::new(), load);
    for mut step in steps {
        let each = (step.corners.len() / 3).max(1);
        while !step.instances.is_empty() {
            if room < each && !slice.is_empty() {
                slices.push(std::mem::take(&mut slice));
                room = load;
            }
            let count = (room / each).clamp(1, step.instances.len());
            let taken = step.instances.start..step.instances.start + count as u32;
            (step.instances.start, room) = (taken.end, room.saturating_sub(count * each));
            slice.push(Step { instances: taken, ..step.clone() });
        }
    }
    slices.push(slice);
    slices
}
