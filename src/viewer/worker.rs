//! Meshes and uploads away from the window's thread. A newer order cancels an older one.

use std::sync::Arc;

use winit::event_loop::EventLoopProxy;

use super::state::Order;
use crate::render::{Camera, Gpu, Scene};
use crate::{Error, Mesh, Model, Options, Progress};

pub(super) struct Prepared {
    pub model: Arc<Model>,
    pub mesh: Arc<Mesh>,
    pub framing: Camera,
    pub scene: Scene,
}

pub(super) struct Delivery {
    number: u64,
    outcome: Result<Prepared, Error>,
}

pub(super) struct Worker {
    window: EventLoopProxy<Delivery>,
    newest: u64,
    progress: Progress,
}

impl Worker {
    pub fn new(window: EventLoopProxy<Delivery>) -> Self {
        Self { window, newest: 0, progress: Progress::default() }
    }

    pub fn start(&mut self, gpu: Arc<Gpu>, order: Order) {
        std::mem::take(&mut self.progress).cancel();
        self.newest += 1;
        let (number, window, progress) = (self.newest, self.window.clone(), Some(self.progress.clone()));
        std::thread::spawn(move || {
            let Order { model, options, picture } = order;
            let outcome = model.tessellate(&Options { progress, ..options }).map(|mesh| {
                let framing = Camera::new(&picture, &model, &mesh);
                let scene = Scene::new(&gpu, &model, &mesh, framing.studio(), picture.wireframe);
                Prepared { model, mesh: Arc::new(mesh), framing, scene }
            });
            // The window may have closed meanwhile.
            _ = window.send_event(Delivery { number, outcome });
        });
    }

    /// `None` for the answer to an order that has been replaced.
    pub fn accept(&self, delivery: Delivery) -> Option<Result<Prepared, Error>> {
        (delivery.number == self.newest).then_some(delivery.outcome)
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}
