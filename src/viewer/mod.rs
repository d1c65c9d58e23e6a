//! The window. `state` is all that input changes, and `ui` lays it out; neither needs a window or
//! a graphics device. `window` and `painter` put them on the screen, and `platform` keeps slow work away
//! from them.

mod actions;
#[cfg(target_arch = "wasm32")]
pub mod browser;
mod canvas;
mod chooser;
mod command;
#[cfg(not(target_arch = "wasm32"))]
mod desktop;
mod document;
mod editor;
mod files;
mod history;
mod jobs;
mod measuring;
mod orbit;
mod painter;
mod parts;
mod pending;
mod pick;
mod pointer;
mod prepare;
mod settings;
mod source;
mod state;
#[cfg(test)]
mod tests;
mod ui;
mod watch;
mod window;

use winit::event_loop::EventLoop;

#[cfg(target_arch = "wasm32")]
use self::browser as platform;
#[cfg(not(target_arch = "wasm32"))]
use self::desktop as platform;
pub(crate) use self::editor::Editor;
pub(crate) use self::source::Source;
use self::window::{App, Wake};
use crate::render::Picture;
use crate::{Error, Model, Options, Progress};

/// What the viewer opens with.
pub(crate) struct Launch {
    /// Where `model` came from.
    pub sources: Vec<Source>,
    /// How it was read, and what was chosen of it.
    pub reading: (crate::Reader, crate::Selection),
    pub model: Model,
    pub options: Options,
    pub picture: Picture,
    /// Whether to read the files again when they change.
    pub watch: bool,
    /// With this, it opens on the curve editor.
    pub editor: Option<Editor>,
}

impl Launch {
    fn of_tea_set() -> Result<Self, Error> {
        let sources = vec![Source::BuiltIn(Model::BUILT_IN[0].into())];
        let model = Source::read_all(&sources, crate::Reader::default(), &Progress::default())?;
        let (reading, options, picture) = Default::default();
        Ok(Self { sources, reading, model, options, picture, watch: false, editor: None })
    }

    /// The tea set waits behind the editor.
    pub fn of_editor(editor: Editor, size: Option<[u32; 2]>) -> Result<Self, Error> {
        let picture = Picture { size: size.unwrap_or(Picture::default().size), ..Picture::default() };
        picture.check()?;
        Ok(Self { picture, editor: Some(editor), ..Self::of_tea_set()? })
    }
}

/// A connection to the window system.
pub(crate) struct Display(EventLoop<Wake>);

impl Display {
    pub fn open() -> Option<Self> {
        EventLoop::with_user_event().build().ok().map(Self)
    }

    /// Returns at once.
    #[cfg(target_arch = "wasm32")]
    pub fn show(self, launch: Launch) -> Result<(), Error> {
        let app = App::new(launch, self.0.create_proxy());
        winit::platform::web::EventLoopExtWebSys::spawn_app(self.0, app);
        Ok(())
    }

    /// Returns when the window is closed.
    #[cfg(not(target_arch = "wasm32"))]
    pub fn show(self, launch: Launch) -> Result<(), Error> {
        let mut app = App::new(launch, self.0.create_proxy());
        self.0.run_app(&mut app).map_err(|error| Error::Graphics(format!("the window failed: {error}")))?;
        app.failure.map_or(Ok(()), Err)
    }
}
