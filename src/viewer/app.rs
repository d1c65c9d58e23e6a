//! Turns the window's events into inputs, and carries out their effects. It draws only when something
//! has changed.

use std::io::{self, Write};
use std::sync::Arc;

use glam::DVec2;
use winit::application::ApplicationHandler;
use winit::event::{ElementState, KeyEvent, MouseButton, MouseScrollDelta, WindowEvent};
use winit::event_loop::{ActiveEventLoop, EventLoopProxy};
use winit::keyboard::{Key, ModifiersState, NamedKey};
use winit::window::WindowId;

use super::canvas::Canvas;
use super::state::{Drag, Effect, Input, KEYS, State};
use super::worker::{Delivery, Worker};
use crate::Error;
use crate::render::Scene;

/// A touchpad scrolls in pixels; this many count as a notch of a wheel.
const PIXELS_PER_NOTCH: f64 = 50.0;

pub(super) struct App {
    state: State,
    worker: Worker,
    scene: Option<Scene>,
    canvas: Option<Canvas>,
    modifiers: ModifiersState,
    pub failure: Option<Error>,
}

impl App {
    pub fn new(state: State, proxy: EventLoopProxy<Delivery>) -> Self {
        Self {
            state,
            worker: Worker::new(proxy),
            scene: None,
            canvas: None,
            modifiers: ModifiersState::empty(),
            failure: None,
        }
    }

    fn fail(&mut self, event_loop: &ActiveEventLoop, error: Error) {
        self.failure = Some(error);
        event_loop.exit();
    }

    fn carry_out(&mut self, effect: Effect) {
        let Some(canvas) = &self.canvas else { return };
        match effect {
            Effect::Nothing => {}
            Effect::Redraw => canvas.window.request_redraw(),
            Effect::Remesh => {
                canvas.window.set_title(&self.state.title(Some("meshing")));
                self.worker.start(Arc::clone(&canvas.gpu), self.state.order());
            }
        }
    }

    fn draw(&mut self) -> Result<(), Error> {
        let (Some(canvas), Some(scene), Some(camera)) = (&mut self.canvas, &self.scene, self.state.camera()) else {
            return Ok(());
        };
        canvas.draw(|renderer, target| renderer.render(scene, camera, &self.state.picture, target))
    }

    fn input(&self, event: &WindowEvent) -> Option<Input> {
        Some(match *event {
            WindowEvent::Resized(size) => Input::Resize(size.into()),
            WindowEvent::CursorMoved { position, .. } => Input::Move(DVec2::new(position.x, position.y)),
            WindowEvent::MouseInput { state: ElementState::Released, .. } | WindowEvent::Focused(false) => {
                Input::Release
            }
            WindowEvent::MouseInput { button: MouseButton::Left, .. } if !self.modifiers.shift_key() => {
                Input::Press(Drag::Orbit)
            }
            WindowEvent::MouseInput {
                button: MouseButton::Left | MouseButton::Middle | MouseButton::Right, ..
            } => Input::Press(Drag::Pan),
            WindowEvent::MouseWheel { delta: MouseScrollDelta::LineDelta(_, lines), .. } => Input::Wheel(lines.into()),
            WindowEvent::MouseWheel { delta: MouseScrollDelta::PixelDelta(pixels), .. } => {
                Input::Wheel(pixels.y / PIXELS_PER_NOTCH)
            }
            WindowEvent::KeyboardInput {
                event: KeyEvent { ref logical_key, state: ElementState::Pressed, .. },
                is_synthetic: false,
                ..
            } => {
                let is_shortcut =
                    self.modifiers.intersects(ModifiersState::CONTROL | ModifiersState::ALT | ModifiersState::SUPER);
                Input::Key(logical_key.to_text().filter(|_| !is_shortcut)?.chars().next()?.to_ascii_lowercase())
            }
            _ => return None,
        })
    }
}

impl ApplicationHandler<Delivery> for App {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if self.canvas.is_some() {
            return;
        }
        match Canvas::open(event_loop, &self.state.title(Some("meshing")), self.state.picture.size) {
            Ok(canvas) => {
                _ = writeln!(io::stderr(), "{KEYS}");
                self.state.handle(Input::Resize(canvas.window.inner_size().into()));
                self.canvas = Some(canvas);
                self.carry_out(Effect::Remesh);
            }
            Err(error) => self.fail(event_loop, error),
        }
    }

    fn user_event(&mut self, event_loop: &ActiveEventLoop, delivery: Delivery) {
        let Some(canvas) = &self.canvas else { return };
        match self.worker.accept(delivery) {
            Some(Ok(prepared)) => {
                self.state.show(prepared.model, prepared.mesh, prepared.framing);
                self.scene = Some(prepared.scene);
                canvas.window.set_title(&self.state.title(None));
                canvas.window.request_redraw();
            }
            Some(Err(error)) if self.scene.is_none() => self.fail(event_loop, error),
            Some(Err(error)) => canvas.window.set_title(&self.state.title(Some(&error.to_string()))),
            None => {}
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match event {
            WindowEvent::CloseRequested
            | WindowEvent::Destroyed
            | WindowEvent::KeyboardInput {
                event: KeyEvent { logical_key: Key::Named(NamedKey::Escape), state: ElementState::Pressed, .. },
                is_synthetic: false,
                ..
            } => event_loop.exit(),
            WindowEvent::ModifiersChanged(modifiers) => self.modifiers = modifiers.state(),
            WindowEvent::Occluded(false) => self.carry_out(Effect::Redraw),
            WindowEvent::RedrawRequested => self.draw().unwrap_or_else(|error| self.fail(event_loop, error)),
            event => {
                let effect = self.input(&event).map_or(Effect::Nothing, |input| self.state.handle(input));
                self.carry_out(effect);
            }
        }
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // A surface must go before the display that it is on.
        (self.scene, self.canvas) = (None, None);
    }
}
