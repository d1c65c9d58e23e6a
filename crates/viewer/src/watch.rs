//! Notices when files change. It asks for their stamps by name, which also works on a network drive
//! and when an editor saves by putting a new file in the old one's place.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use super::source::{Source, stamp};

const INTERVAL: Duration = Duration::from_millis(120);

pub(super) struct Watch(Arc<AtomicBool>);

impl Watch {
    /// It ends when it is dropped.
    pub fn start(sources: &[Source], window: &egui::Context) -> Self {
        let file = |source: &Source| match source {
            Source::File(path, stamp) => Some((path.clone(), *stamp)),
            _ => None,
        };
        let (paths, mut known): (Vec<_>, Vec<_>) = sources.iter().filter_map(file).unzip();
        let changed = Arc::new(AtomicBool::new(false));
        let (flag, window, mut last) = (Arc::downgrade(&changed), window.clone(), known.clone());
        std::thread::spawn(move || {
            while let Some(flag) = flag.upgrade() {
                let now: Vec<_> = paths.iter().map(|path| stamp(path)).collect();
                // A file that is still being written is left until it rests.
                if now != known && now == last {
                    known.clone_from(&now);
                    flag.store(true, Relaxed);
                    window.request_repaint();
                }
                last = now;
                std::thread::sleep(INTERVAL);
            }
        });
        Self(changed)
    }

    /// Whether a file has changed since the last call.
    pub fn has_fired(&self) -> bool {
        self.0.swap(false, Relaxed)
    }
}
