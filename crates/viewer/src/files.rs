//! Opening, watching and saving. Files are read and written on other threads, and no edit is
//! dropped without asking.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use loftsman_core::curves::Sketches;
use loftsman_core::internal::ending;
use loftsman_core::{Error, Method, Model, ModelFormat, Progress, Reader, Selection};
use loftsman_render::Image;
use loftsman_render::plot::Plot;

use super::chooser::{Chooser, Purpose};
use super::document::Document;
use super::editor::Editor;
use super::history::Revision;
use super::jobs::{Export, Read, Save};
use super::parts::Parts;
use super::platform::{IS_BROWSER, Task, perform, store};
use super::source::Source;
use super::state::{Dialog, Mode, State, Tone};
use super::watch::Watch;

/// What would put an end to a document.
pub(super) enum Leaving {
    /// With the documents whose edits may be dropped.
    Quit(Vec<Mode>),
    Curves(Box<Editor>, Vec<String>),
    Open(Box<Document>),
    /// The same files as they are now; the camera stays.
    Reload(Box<Document>),
}

/// A document, which opening of it, and its revision.
type Saved = (Mode, u64, Revision);

struct Wrote {
    path: PathBuf,
    saved: Option<Saved>,
    warning: Option<String>,
}

pub(super) struct Files {
    watch: Option<Watch>,
    reader: Reader,
    /// The sources that the window opened on, and what was chosen of those.
    chosen: (Vec<Source>, Selection),
    reading: Option<Task<Leaving>>,
    writing: Vec<Option<Task<Wrote>>>,
    /// Counts the documents that have been open in each mode.
    openings: [u64; 2],
    /// What was put off until the edits are saved.
    pub after_saving: Option<Leaving>,
    /// Where the painter is to put a picture.
    pub screenshot: Option<PathBuf>,
    folder: PathBuf,
    wants_to_quit: bool,
}

impl Files {
    pub fn new(watch: bool, sources: &[Source], reading: (Reader, Selection), window: &egui::Context) -> Self {
        let beside =
            sources.iter().find_map(|source| std::path::absolute(source.path()?).ok()?.parent().map(Path::to_owned));
        Self {
            watch: watch.then(|| Watch::start(sources, window)),
            reader: reading.0,
            chosen: (sources.to_vec(), reading.1),
            reading: None,
            writing: Vec::new(),
            openings: [0; 2],
            after_saving: None,
            screenshot: None,
            folder: beside.unwrap_or(".".into()),
            wants_to_quit: false,
        }
    }

    /// What is going on, for the status line.
    pub fn activity(&self) -> Option<String> {
        let reading = self.reading.as_ref().map(|task| match 100.0 * task.progress.fraction() {
            ..1.0 => "Reading…".into(),
            percent => format!("Reading… {percent:.0}%"),
        });
        reading.or(self.writing.first().map(|_| "Writing…".into()))
    }

    /// No file is left half written.
    pub fn lets_window_close(&self) -> bool {
        self.wants_to_quit && self.writing.is_empty()
    }
}

impl State {
    pub fn open(&mut self, sources: Vec<Source>) {
        self.read(sources, Leaving::Open);
    }

    /// Into the curve editor, if that is showing.
    pub fn open_files(&mut self, sources: Vec<Source>) {
        if self.mode == Mode::Surfaces {
            return self.open(sources);
        }
        self.files.reading = Some(Task::start(&self.window, async move |_| {
            let read: Vec<_> = sources.iter().map(Source::read_curves).collect::<Result<_, _>>()?;
            let read: Vec<_> = read.into_iter().flatten().collect();
            let editor = Editor::new(
                read.iter().flat_map(|file| file.all.clone()).collect(),
                sources.first().and_then(Source::path).filter(|_| sources.len() == 1).map(Path::to_owned),
            )?;
            Ok(Leaving::Curves(
                Box::new(editor),
                read.into_iter().flat_map(|file| file.notes).map(|note| note.to_string()).collect(),
            ))
        }));
    }

    pub fn reload(&mut self) {
        self.read(self.document.sources.clone(), Leaving::Reload);
    }

    fn read(&mut self, sources: Vec<Source>, leaving: fn(Box<Document>) -> Leaving) {
        let (reader, (first, chosen)) = (self.files.reader, &self.files.chosen);
        let selection = if *first == sources { chosen.clone() } else { Selection::default() };
        let read = async move |progress: &Progress| {
            let model = perform(Read { sources: sources.clone(), reader, selection }, progress).await?;
            Ok(leaving(Box::new(Document::new(sources, model))))
        };
        self.files.reading = Some(Task::start(&self.window, read));
    }

    pub fn open_next_built_in(&mut self) {
        let mut names = Model::BUILT_IN.iter().map(|&name| Source::BuiltIn(name.into()));
        let next = names.clone().skip_while(|source| *source != self.document.sources[0]).nth(1);
        self.open(next.or(names.next()).into_iter().collect());
    }

    pub fn receive_files(&mut self) {
        #[cfg(target_arch = "wasm32")]
        match super::browser::take_delivery() {
            Some(Ok(source)) => self.open_files(vec![source]),
            Some(Err(problem)) => self.complain(problem),
            None => {}
        }
        // A change waits while a question is open or another file is on its way.
        let is_free = self.dialog.is_none() && self.files.reading.is_none() && self.files.writing.is_empty();
        if is_free && self.files.watch.as_ref().is_some_and(Watch::has_fired) {
            self.reload();
        }
        match self.dialog.is_none().then(|| Task::finish(&mut self.files.reading)).flatten() {
            Some(Ok(Leaving::Reload(new))) if new.model.has_shape_of(&self.document.model) => {
                self.notices.retain(|notice| notice.0 != Tone::Error);
            }
            Some(Ok(leaving)) => self.ask_to_leave(leaving),
            Some(Err(error)) => self.complain(error),
            None => {}
        }

        let outcomes: Vec<_> = self.files.writing.iter_mut().filter_map(Task::finish).collect();
        self.files.writing.retain(Option::is_some);
        for outcome in outcomes {
            match outcome {
                Ok(wrote) => self.has_written(wrote),
                Err(error) => {
                    (self.files.after_saving, self.files.wants_to_quit) = (None, false);
                    self.complain(error);
                }
            }
        }
    }

    fn has_written(&mut self, Wrote { path, saved, warning }: Wrote) {
        self.notices =
            vec![(Tone::Plain, format!("{} {}", if IS_BROWSER { "Downloaded" } else { "Wrote" }, path.display()))];
        self.notices.extend(warning.map(|warning| (Tone::Warning, warning)));
        if let Some((mode, _, revision)) = saved.filter(|saved| saved.1 == self.files.openings[saved.0 as usize]) {
            if mode == Mode::Curves {
                (self.editor.history.saved, self.editor.file) = (revision, Some(path));
            } else if IS_BROWSER {
                self.document.history.saved = revision;
            } else {
                // From now on it is this file that is watched and reloaded.
                (self.document.history.saved, self.document.is_own_file) = (revision, true);
                self.document.sources = vec![Source::file(&path)];
                self.files
                    .watch
                    .iter_mut()
                    .for_each(|watch| *watch = Watch::start(&self.document.sources, &self.window));
            }
            match self.files.after_saving.take() {
                Some(Leaving::Reload(_)) => self.reload(),
                Some(leaving) => self.ask_to_leave(leaving),
                None => {}
            }
        }
    }

    pub fn ask_to_leave(&mut self, leaving: Leaving) {
        self.gesture = None;
        let is_at_stake = |&mode: &Mode| match &leaving {
            Leaving::Quit(dropped) => !dropped.contains(&mode),
            Leaving::Curves(..) => mode == Mode::Curves,
            Leaving::Open(_) | Leaving::Reload(_) => mode == Mode::Surfaces,
        };
        match [self.mode, Mode::Surfaces, Mode::Curves]
            .into_iter()
            .filter(is_at_stake)
            .find(|&mode| self.is_modified(mode))
        {
            Some(mode) => (self.mode, self.dialog) = (mode, Some(Dialog::Unsaved(leaving))),
            None => self.leave(leaving),
        }
    }

    /// Drops the edits that were asked about. On quitting there may be others.
    pub fn discard(&mut self, leaving: Leaving) {
        match leaving {
            Leaving::Quit(dropped) => self.ask_to_leave(Leaving::Quit([dropped, vec![self.mode]].concat())),
            leaving => self.leave(leaving),
        }
    }

    fn leave(&mut self, leaving: Leaving) {
        let (document, keeps_camera) = match leaving {
            Leaving::Quit(_) => return self.files.wants_to_quit = true,
            Leaving::Curves(editor, notes) => {
                self.notices = notes.into_iter().map(|note| (Tone::Warning, note)).collect();
                self.files.openings[Mode::Curves as usize] += 1;
                return self.editor = *editor;
            }
            Leaving::Open(document) => (*document, false),
            Leaving::Reload(document) => (*document, true),
        };
        if keeps_camera {
            self.is_framed = false;
        } else {
            // What the command line said of the camera and the scale was meant for the first model.
            (self.picture.eye, self.picture.target, self.picture.up, self.picture.range) = Default::default();
            self.shown.iter().for_each(|shown| self.settings.leave(shown.order.model.bounds().diagonal()));
            self.files.watch.iter_mut().for_each(|watch| *watch = Watch::start(&document.sources, &self.window));
            (self.face, self.picture.section, self.picture.explode) = (0, None, 0.0);
            if document.model.is_cad() != self.document.model.is_cad() {
                self.picture.face_borders = document.model.is_cad();
            }
        }
        if !keeps_camera || document.model.scene().nodes() != self.document.model.scene().nodes() {
            self.parts = Parts::of(document.model.scene());
        }
        self.notices = document.model.diagnostics().iter().map(|said| (Tone::Warning, said.to_string())).collect();
        self.outdated = Some(keeps_camera && self.outdated != Some(false));
        (self.document, self.selection, self.uv_view) = (document, None, None);
        (self.net, self.measurement, self.masses) = Default::default();
        self.files.openings[Mode::Surfaces as usize] += 1;
        self.order();
    }

    /// The document's name without an ending.
    fn stem(&self) -> String {
        let name = if self.mode == Mode::Curves { self.editor.name() } else { self.document.sources[0].name() };
        Path::new(&name).file_stem().unwrap_or_default().to_string_lossy().into()
    }

    pub fn choose(&mut self, purpose: Purpose) {
        #[cfg(target_arch = "wasm32")]
        if purpose.endings().is_empty() {
            return super::browser::page().choose_files();
        }
        let stem = self.stem();
        let name = match purpose {
            Purpose::Open | Purpose::OpenCurves => String::new(),
            Purpose::SaveCurves => format!("{stem}.json"),
            Purpose::Plot => format!("{stem}.svg"),
            Purpose::Save if !self.document.is_own_file && self.document.sources[0].path().is_some() => {
                format!("{stem}-edited.obj")
            }
            Purpose::Save => format!("{stem}.obj"),
            Purpose::Mesh => format!("{stem}-mesh.obj"),
            Purpose::Screenshot => format!("{stem}.png"),
        };
        self.dialog = Some(Dialog::Choose(Chooser::new(purpose, &self.files.folder, name)));
    }

    /// Why the file may not be used for that.
    pub fn objection(&self, purpose: Purpose, path: &Path) -> Option<String> {
        let source = self.document.sources.iter().filter_map(Source::path).chain(self.editor.file.as_deref());
        let is_own = path
            .canonicalize()
            .is_ok_and(|path| source.filter_map(|source| source.canonicalize().ok()).any(|source| source == path));
        match purpose {
            Purpose::Open | Purpose::OpenCurves | Purpose::SaveCurves => None,
            Purpose::Save => ModelFormat::of(path)
                .and_then(|format| format.check(&self.document.model, path))
                .err()
                .map(|error| error.to_string()),
            Purpose::Mesh | Purpose::Screenshot | Purpose::Plot => {
                is_own.then(|| "that is the model's own file; choose another name".into())
            }
        }
    }

    pub fn use_file(&mut self, purpose: Purpose, path: PathBuf) {
        if let Some(folder) = path.parent().filter(|folder| folder.is_dir()) {
            self.files.folder = folder.into();
        }
        match purpose {
            Purpose::Open | Purpose::OpenCurves => self.open_files(vec![Source::file(&path)]),
            Purpose::Save | Purpose::SaveCurves => self.save_to(path),
            Purpose::Plot => self.export_curves(path),
            Purpose::Mesh => self.export(path),
            Purpose::Screenshot => self.files.screenshot = Some(path),
        }
    }

    /// The first time it asks where, since a file may hold more than was read from it.
    pub fn save(&mut self) {
        let source = match self.mode {
            Mode::Surfaces => self.document.sources[0].path().filter(|_| self.document.is_own_file),
            Mode::Curves => self.editor.file.as_deref().filter(|file| ending(file).as_deref() == Some("json")),
        };
        match source.map(Path::to_owned) {
            Some(path) => self.save_to(path),
            None => self.run(super::command::Command::SaveAs),
        }
    }

    /// Files that have changed are read once more afterwards, since saving may be what replaces them.
    pub fn save_and_leave(&mut self, leaving: Leaving) {
        self.files.after_saving = Some(leaving);
        self.save();
    }

    fn save_to(&mut self, path: PathBuf) {
        self.document.end_edit();
        let saved = |revision| Some((self.mode, self.files.openings[self.mode as usize], revision));
        if self.mode == Mode::Curves {
            let sketches = self.editor.sketches.clone();
            self.write(path, saved(self.editor.history.current), async move |path| {
                store(path, |output| Sketches::write(&sketches, output)).map(|()| None)
            });
        } else {
            let model = Arc::clone(&self.document.model);
            self.write(path, saved(self.document.history.current), async |path| {
                perform(Save { model, path: path.into() }, &Progress::default()).await
            });
        }
    }

    fn export_curves(&mut self, path: PathBuf) {
        let Editor { sketches, shows, analysis, .. } = &self.editor;
        let mut plot = Plot::default();
        (plot.layers, plot.depth) = (self.editor.layers(), shows.depth);
        let (sketches, traces, share) = (sketches.clone(), analysis.traces.clone(), shows.share);
        self.write(path, None, async move |path| {
            let is_exact = ending(path).as_deref() == Some("obj");
            store(path, |output| {
                if is_exact { Sketches::write(&sketches, output) } else { plot.write_traces(&traces, share, output) }
            })
            .map(|()| None)
        });
    }

    /// Of a comparison, the mesh by the method that is set.
    fn export(&mut self, path: PathBuf) {
        let Some(shown) = &self.shown else { return };
        let pane = &shown.panes[if self.settings.method == Method::Uniform { 0 } else { shown.panes.len() - 1 }];
        let job = Export { model: Arc::clone(&shown.order.model), timed: Arc::clone(&pane.timed), path: path.clone() };
        self.write(path, None, async |_| perform(job, &Progress::default()).await);
    }

    /// Takes the first free name in the working folder.
    pub fn quick_screenshot(&mut self) {
        let stem = self.stem();
        self.files.screenshot =
            (1..).map(|count| PathBuf::from(format!("{stem}-{count}.png"))).find(|path| !path.exists());
    }

    pub fn write_screenshot(&mut self, path: PathBuf, image: Image) {
        self.write(path, None, async move |path| store(path, |output| image.write_png_as(output)).map(|()| None));
    }

    fn write(
        &mut self,
        path: PathBuf,
        saved: Option<Saved>,
        write: impl AsyncFnOnce(&Path) -> Result<Option<String>, Error> + Send + 'static,
    ) {
        let task =
            Task::start(&self.window, async move |_| write(&path).await.map(|warning| Wrote { path, saved, warning }));
        self.files.writing.push(Some(task));
    }
}
