//! The window. [`state`] is all that input changes, and needs no window; the rest carries it out.

mod app;
mod canvas;
mod orbit;
mod state;
mod worker;

use winit::event_loop::EventLoop;

use self::app::App;
use self::state::State;
use self::worker::Delivery;
use crate::render::Picture;
use crate::{Error, Model, Options};

/// A connection to the window system.
pub(crate) struct Display(EventLoop<Delivery>);

impl Display {
    pub fn open() -> Option<Self> {
        EventLoop::with_user_event().build().ok().map(Self)
    }

    /// Returns when the window is closed.
    pub fn show(self, name: String, model: Model, options: Options, picture: Picture) -> Result<(), Error> {
        let mut app = App::new(State::new(name, model, options, picture), self.0.create_proxy());
        self.0.run_app(&mut app).map_err(|error| Error::Graphics(format!("the window failed: {error}")))?;
        app.failure.map_or(Ok(()), Err)
    }
}
