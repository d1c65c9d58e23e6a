//! Calls out to JavaScript. None of them throws.

use std::ops::ControlFlow;

use loftsman::{Phase, Progress};
use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen(raw_module = "./host.js")]
extern "C" {
    /// Whether to go on.
    fn advance(phase: u8, fraction: f64) -> bool;
    fn panicked(message: &str);
    /// Takes a writer's diagnostics, as JSON.
    pub fn diagnose(diagnostics: &str);
}

/// A panic ends in a trap, which has no message of its own.
#[wasm_bindgen(start)]
fn report_panics() {
    std::panic::set_hook(Box::new(|panic| panicked(&panic.to_string())));
}

pub fn progress() -> Progress {
    Progress::with_callback(|phase, fraction| {
        let phase = match phase {
            Phase::Reading => 0,
            Phase::Sewing => 1,
            _ => 2,
        };
        if advance(phase, fraction) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    })
}
