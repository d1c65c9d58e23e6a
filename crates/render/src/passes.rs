//! The passes of a frame in their order, and their pipelines, each built when it is first used.

use rustc_hash::FxHashMap;

use super::gpu::Gpu;
use super::recipe::{Entry, Recipe};
use super::refine::Refiner;
use super::shot::Shot;
use super::steps::{Step, Vertices};
use super::surface::Layer;
use super::upload::{Uploaded, table_layout};
use super::{Background, Picture, Shading, surface};

pub(super) const DEPTH_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;

/// That of `kept` in once.wgsl.
pub(super) const KEPT_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rg32Uint;

/// Along an outline a front and a back are equally deep, and rounding must not let the back show.
const BEHIND: wgpu::DepthBiasState = wgpu::DepthBiasState { constant: -4, slope_scale: -0.02, clamp: 0.0 };

fn backdrop(picture: &Picture) -> Recipe {
    Recipe {
        name: "backdrop",
        shader: loftsman_shaders::BACKDROP,
        vertices: None,
        has_own_table: false,
        entry: Entry::Fragment,
        side: None,
        depth: wgpu::CompareFunction::Always,
        is_solid: true,
        constants: vec![("casts_shadow", f64::from(picture.shading == Shading::Studio))],
    }
}

fn has_glass(shot: &Shot) -> bool {
    shot.scene.has_clear_faces && shot.picture.shading == Shading::Studio
}

fn triangles<'a>(pipeline: &wgpu::RenderPipeline, scene: &'a Uploaded, refined: Option<&'a Refiner>) -> Vec<Step<'a>> {
    let draws = scene.batches.iter().flat_map(|batch| batch.draws.iter().map(move |draw| (batch, draw)));
    let plain = draws.map(|(batch, draw)| Step::of(pipeline, Vertices::Batch(batch), draw));
    refined.map(|refiner| Step::single(pipeline, Vertices::Refined(refiner))).into_iter().chain(plain).collect()
}

fn for_scene(mut recipe: Recipe, scene: &Uploaded) -> Recipe {
    recipe.constants.push(("has_copies", f64::from(scene.has_copies)));
    recipe
}

/// The pipelines for one kind of target.
pub(super) struct Passes {
    format: wgpu::TextureFormat,
    samples: u32,
    modules: FxHashMap<&'static str, wgpu::ShaderModule>,
    built: Vec<(Recipe, wgpu::RenderPipeline)>,
}

impl Passes {
    pub fn new(format: wgpu::TextureFormat, samples: u32) -> Self {
        Self { format, samples, modules: FxHashMap::default(), built: Vec::new() }
    }

    /// Fronts go first, so that most backs are hidden before they are shaded.
    pub fn opaque<'a>(
        &mut self,
        gpu: &Gpu,
        shot: &Shot<'a>,
        refined: Option<&'a Refiner>,
        entry: Entry,
    ) -> Vec<Step<'a>> {
        let layer = if has_glass(shot) { Layer::Opaque } else { Layer::Everything };
        let of_side = |side| {
            let recipe = for_scene(surface::recipe(shot.picture, side, layer, entry), shot.scene);
            triangles(self.pipeline(gpu, recipe), shot.scene, refined)
        };
        [wgpu::Face::Front, wgpu::Face::Back].into_iter().flat_map(of_side).collect()
    }

    /// `entry` is for the opaque faces.
    pub fn all<'a>(&mut self, gpu: &Gpu, shot: &Shot<'a>, refined: Option<&'a Refiner>, entry: Entry) -> Vec<Step<'a>> {
        let (&Shot { scene, picture, .. }, mut steps) = (shot, Vec::new());
        if picture.background != Background::None {
            steps.push(Step::single(self.pipeline(gpu, backdrop(picture)), Vertices::Counted));
        }
        steps.extend(self.opaque(gpu, shot, refined, entry));
        for side in [wgpu::Face::Back, wgpu::Face::Front].into_iter().filter(|_| has_glass(shot)) {
            let recipe = for_scene(surface::recipe(picture, side, Layer::Clear, Entry::Fragment), scene);
            steps.extend(triangles(self.pipeline(gpu, recipe), scene, refined));
        }
        for (overlay, lines, draws) in scene.lines.iter().filter(|(overlay, ..)| overlay.is_in(picture)) {
            for recipe in overlay.recipes() {
                let pipeline = self.pipeline(gpu, for_scene(recipe, scene));
                steps.extend(draws.iter().map(|draw| Step::of(pipeline, Vertices::Lines(lines), draw)));
            }
        }
        steps
    }

    fn pipeline(&mut self, gpu: &Gpu, recipe: Recipe) -> &wgpu::RenderPipeline {
        let is_same = |(built, _): &(Recipe, _)| {
            (built.name, built.entry, built.side, &built.constants)
                == (recipe.name, recipe.entry, recipe.side, &recipe.constants)
        };
        let index = self.built.iter().position(is_same).unwrap_or_else(|| {
            let pipeline = self.build(gpu, &recipe);
            self.built.push((recipe, pipeline));
            self.built.len() - 1
        });
        &self.built[index].1
    }

    fn build(&mut self, gpu: &Gpu, recipe: &Recipe) -> wgpu::RenderPipeline {
        let module = &*self.modules.entry(recipe.name).or_insert_with(|| gpu.shader(recipe.shader));
        let (cull_mode, bias) = match recipe.side {
            None => (None, Default::default()),
            Some(wgpu::Face::Front) => (Some(wgpu::Face::Back), Default::default()),
            Some(wgpu::Face::Back) => (Some(wgpu::Face::Front), BEHIND),
        };
        let groups = [gpu.layout(&[Gpu::UNIFORM]), Uploaded::layout(gpu), table_layout(gpu)];
        let (format, samples) =
            if recipe.entry == Entry::Keep { (KEPT_FORMAT, 1) } else { (self.format, self.samples) };
        let layout = wgpu::PipelineLayoutDescriptor {
            label: None,
            bind_group_layouts: &groups.each_ref().map(Some)[..2 + usize::from(recipe.has_own_table)],
            immediate_size: 0,
        };
        let options = || wgpu::PipelineCompilationOptions { constants: &recipe.constants, ..Default::default() };
        let blend = (!recipe.is_solid).then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
        let buffers: Vec<_> = recipe.vertices.iter().cloned().map(Some).collect();
        gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: None,
            layout: Some(&gpu.device.create_pipeline_layout(&layout)),
            vertex: wgpu::VertexState {
                module,
                entry_point: Some("vertex"),
                compilation_options: options(),
                buffers: &buffers,
            },
            primitive: wgpu::PrimitiveState { cull_mode, ..Default::default() },
            depth_stencil: Some(wgpu::DepthStencilState {
                format: DEPTH_FORMAT,
                depth_write_enabled: Some(recipe.is_solid),
                depth_compare: Some(recipe.depth),
                stencil: Default::default(),
                bias,
            }),
            multisample: wgpu::MultisampleState { count: samples, ..Default::default() },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: Some(recipe.entry.name()),
                compilation_options: options(),
                targets: &[Some(wgpu::ColorTargetState { format, blend, write_mask: wgpu::ColorWrites::ALL })],
            }),
            multiview_mask: None,
            cache: None,
        })
    }
}
