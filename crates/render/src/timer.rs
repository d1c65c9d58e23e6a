//! The GPU's own times for the two passes of a frame.

use std::time::Duration;

use loftsman_core::Error;

use super::gpu::Gpu;

pub(super) struct Timer(wgpu::QuerySet);

impl Timer {
    pub fn new(gpu: &Gpu) -> Option<Self> {
        let descriptor = wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count: 4 };
        gpu.device
            .features()
            .contains(wgpu::Features::TIMESTAMP_QUERY)
            .then(|| Self(gpu.device.create_query_set(&descriptor)))
    }

    /// Drawing may take several passes.
    pub fn for_drawing(&self, starts: bool, ends: bool) -> wgpu::RenderPassTimestampWrites<'_> {
        wgpu::RenderPassTimestampWrites {
            query_set: &self.0,
            beginning_of_pass_write_index: starts.then_some(0),
            end_of_pass_write_index: ends.then_some(1),
        }
    }

    pub fn for_refining(&self) -> wgpu::ComputePassTimestampWrites<'_> {
        wgpu::ComputePassTimestampWrites {
            query_set: &self.0,
            beginning_of_pass_write_index: Some(2),
            end_of_pass_write_index: Some(3),
        }
    }

    /// For refining and for drawing.
    pub fn read(&self, gpu: &Gpu, was_refined: bool) -> Result<[Duration; 2], Error> {
        let resolved = gpu.blank(wgpu::BufferUsages::QUERY_RESOLVE | wgpu::BufferUsages::COPY_SRC, 32);
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        encoder.resolve_query_set(&self.0, 0..if was_refined { 4 } else { 2 }, &resolved, 0);
        gpu.queue.submit([encoder.finish()]);
        let (ticks, period) =
            (gpu.read::<u64>(&gpu.copy_to_read(&resolved))?, f64::from(gpu.queue.get_timestamp_period()));
        Ok([2, 0]
            .map(|start| Duration::from_nanos((ticks[start + 1].saturating_sub(ticks[start]) as f64 * period) as u64)))
    }
}
