//! Passes the window's events to the interface, and draws a frame when it asks for one.

use std::sync::Arc;

use egui::ViewportId;
use loftsman_core::Error;
use web_time::Instant;
use winit::application::ApplicationHandler;
use winit::event::{StartCause, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoopProxy};
use winit::window::WindowId;

use super::canvas::Canvas;
use super::command::Command;
use super::painter::Painter;
use super::pending::Pending;
use super::state::State;
use super::{Launch, ui};

/// Asks for a frame at this time.
pub(super) struct Wake(Instant);

struct Alarm(EventLoopProxy<Wake>);

impl std::task::Wake for Alarm {
    fn wake(self: Arc<Self>) {
        _ = self.0.send_event(Wake(Instant::now()));
    }
}

/// All that exists only while there is a window.
struct Screen {
    painter: Painter,
    input: egui_winit::State,
    title: String,
    canvas: Canvas,
}

pub(super) struct App {
    state: State,
    alarm: Arc<Alarm>,
    /// A browser takes its time over a device.
    opening: Option<Pending<Result<Canvas, Error>>>,
    screen: Option<Screen>,
    next_frame: Option<Instant>,
    pub failure: Option<Error>,
}

impl App {
    pub fn new(launch: Launch, proxy: EventLoopProxy<Wake>) -> Self {
        let (context, alarm) = (ui::context(), Arc::new(Alarm(proxy.clone())));
        #[cfg(target_arch = "wasm32")]
        super::browser::adopt(&context);
        context.set_request_repaint_callback(move |request| {
            // The window may have closed meanwhile.
            _ = Instant::now().checked_add(request.delay).map(|time| proxy.send_event(Wake(time)));
        });
        Self { state: State::new(launch, context), alarm, opening: None, screen: None, next_frame: None, failure: None }
    }

    fn open(&mut self, event_loop: &ActiveEventLoop) -> Result<(), Error> {
        let window = Canvas::window(event_loop, &self.state.title(), self.state.picture.size)?;
        let canvas = Canvas::open(window, event_loop.owned_display_handle());
        self.opening = Some(Pending::new(Arc::clone(&self.alarm).into(), canvas));
        self.go_on_opening()
    }

    fn go_on_opening(&mut self) -> Result<(), Error> {
        let Some(canvas) = self.opening.as_mut().and_then(Pending::advance) else { return Ok(()) };
        self.opening = None;
        let canvas = canvas?;
        let (window, longest) = (&canvas.window, canvas.gpu.device.limits().max_texture_dimension_2d as usize);
        let (context, scale) = (self.state.window.clone(), window.scale_factor() as f32);
        let input = egui_winit::State::new(context, ViewportId::ROOT, window, Some(scale), None, Some(longest));
        self.screen = Some(Screen { painter: Painter::new(&canvas), input, title: String::new(), canvas });
        self.request_frame();
        Ok(())
    }

    fn frame(&mut self) -> Result<(), Error> {
        let (Some(Screen { painter, input, title, canvas }), state) = (&mut self.screen, &mut self.state) else {
            return Ok(());
        };
        let mut taken = input.take_egui_input(&canvas.window);
        // In a browser winit makes each finger a device of its own, and egui would see no pinch.
        for event in &mut taken.events {
            if let egui::Event::Touch { device_id, .. } = event {
                *device_id = egui::TouchDeviceId(0);
            }
        }
        let mut output = ui::run(state, taken);
        input.handle_platform_output(&canvas.window, std::mem::take(&mut output.platform_output));
        painter.paint(canvas, state, output)?;
        if state.title() != *title {
            *title = state.title();
            canvas.window.set_title(title);
            #[cfg(target_arch = "wasm32")]
            super::browser::page().show(title, state.has_edits(), &painter.adapter());
        }
        Ok(())
    }

    fn fail(&mut self, event_loop: &ActiveEventLoop, error: Error) {
        #[cfg(target_arch = "wasm32")]
        super::browser::page().fail(&error.to_string());
        self.failure = Some(error);
        event_loop.exit();
    }

    fn request_frame(&self) {
        self.screen.iter().for_each(|screen| screen.canvas.window.request_redraw());
    }
}

impl ApplicationHandler<Wake> for App {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if self.screen.is_none() && self.opening.is_none() {
            self.open(event_loop).unwrap_or_else(|error| self.fail(event_loop, error));
        }
        self.request_frame();
    }

    fn new_events(&mut self, _: &ActiveEventLoop, _: StartCause) {
        if self.next_frame.take_if(|time| *time <= Instant::now()).is_some() {
            self.request_frame();
        }
    }

    fn user_event(&mut self, event_loop: &ActiveEventLoop, Wake(time): Wake) {
        self.go_on_opening().unwrap_or_else(|error| self.fail(event_loop, error));
        self.next_frame = Some(self.next_frame.map_or(time, |other| other.min(time)));
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(screen) = &mut self.screen else { return };
        match event {
            WindowEvent::Destroyed => event_loop.exit(),
            WindowEvent::RedrawRequested => self.frame().unwrap_or_else(|error| self.fail(event_loop, error)),
            WindowEvent::CloseRequested => {
                self.state.run(Command::Quit);
                self.request_frame();
            }
            event => {
                if screen.input.on_window_event(&screen.canvas.window, &event).repaint {
                    self.request_frame();
                }
            }
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        if self.state.files.lets_window_close() {
            event_loop.exit();
        }
        event_loop.set_control_flow(self.next_frame.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // A surface must go before the display that it is on.
        self.screen = None;
    }
}
