//! A waving Bézier patch in a window of this program's own, tessellated on the GPU.

use std::error::Error;
use std::sync::Arc;
use std::time::Instant;

use loftsman::render::{Picture, Renderer, Shading, wgpu};
use loftsman::spline::Surface;
use loftsman::viewer::winit::application::ApplicationHandler;
use loftsman::viewer::winit::event::WindowEvent;
use loftsman::viewer::winit::event_loop::{ActiveEventLoop, EventLoop};
use loftsman::viewer::winit::window::{Window, WindowId};
use loftsman::{DVec3, Method, Model, Options};

type Outcome<T> = Result<T, Box<dyn Error>>;

struct Screen {
    surface: wgpu::Surface<'static>,
    configuration: wgpu::SurfaceConfiguration,
    device: wgpu::Device,
    queue: wgpu::Queue,
    renderer: Renderer,
    window: Arc<Window>,
    started: Instant,
}

impl Screen {
    fn open(event_loop: &ActiveEventLoop) -> Outcome<Self> {
        let window = Arc::new(event_loop.create_window(Window::default_attributes().with_title("A waving patch"))?);
        let display = Box::new(event_loop.owned_display_handle());
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_with_display_handle_from_env(display));
        let surface = instance.create_surface(window.clone())?;
        let wanted = wgpu::RequestAdapterOptions { compatible_surface: Some(&surface), ..Default::default() };
        let adapter = pollster::block_on(instance.request_adapter(&wanted))?;
        let limits = wgpu::DeviceDescriptor { required_limits: adapter.limits(), ..Default::default() };
        let (device, queue) = pollster::block_on(adapter.request_device(&limits))?;
        let configuration = surface.get_default_config(&adapter, 0, 0).ok_or("the adapter cannot show the window")?;
        let renderer = Renderer::with_device(&device, &queue);
        Ok(Self { surface, configuration, device, queue, renderer, window, started: Instant::now() })
    }

    fn draw(&mut self) -> Outcome<()> {
        let (size, own) = (self.window.inner_size(), &mut self.configuration);
        if (own.width, own.height) != (size.width.max(1), size.height.max(1)) {
            (own.width, own.height) = (size.width.max(1), size.height.max(1));
            self.surface.configure(&self.device, own);
        }
        let time = self.started.elapsed().as_secs_f64();
        let point = |index: i32| {
            let (x, y) = (f64::from(index % 4), f64::from(index / 4));
            DVec3::new(x - 1.5, y - 1.5, (time + 1.7 * x + y).sin())
        };
        let model = Model::new([Surface::bezier([3, 3], (0..16).map(point).collect::<Vec<_>>())?]);
        let (mut options, mut picture) = (Options::default(), Picture::default());
        options.method = Method::Gpu;
        (picture.eye, picture.target) = (Some(DVec3::new(4.0, -8.0, 6.0)), Some(DVec3::ZERO));
        picture.shading = Shading::Zebra;
        let stage = self.renderer.stage(&model, &model.tessellate(&options)?, &picture)?;

        use wgpu::CurrentSurfaceTexture::{Suboptimal, Success};
        if let Success(frame) | Suboptimal(frame) = self.surface.get_current_texture() {
            self.renderer.draw_to(&stage, &picture, &frame.texture)?;
            self.queue.present(frame);
        } else {
            // It is configured again for the next frame.
            self.configuration.width = 0;
        }
        self.window.request_redraw();
        Ok(())
    }
}

/// The window, once it is open, or what went wrong.
struct App(Option<Outcome<Screen>>);

impl ApplicationHandler for App {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        self.0.get_or_insert_with(|| Screen::open(event_loop));
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match (event, &mut self.0) {
            (WindowEvent::RedrawRequested, Some(Ok(screen))) => {
                _ = screen.draw().map_err(|error| self.0 = Some(Err(error)))
            }
            (WindowEvent::CloseRequested, _) => self.0 = None,
            _ => {}
        }
        self.about_to_wait(event_loop);
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        if !matches!(self.0, Some(Ok(_))) {
            event_loop.exit();
        }
    }
}

fn main() -> Outcome<()> {
    let mut app = App(None);
    EventLoop::new()?.run_app(&mut app)?;
    app.0.transpose().map(drop)
}
