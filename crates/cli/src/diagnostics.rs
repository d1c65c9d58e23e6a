//! Warnings go to standard error as they arise, and are kept for the JSON report.

use std::sync::{Mutex, MutexGuard, PoisonError};

use loftsman_core::{Code, Diagnostic};
use serde_json::Value;

use super::terminal::to_stderr;

static SAID: Mutex<Vec<Diagnostic>> = Mutex::new(Vec::new());

fn said() -> MutexGuard<'static, Vec<Diagnostic>> {
    SAID.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn warn(diagnostic: Diagnostic) {
    to_stderr(&format!("warning: {diagnostic}"));
    said().push(diagnostic);
}

/// For what is most likely as the user meant it.
pub(super) fn note(diagnostic: Diagnostic) {
    to_stderr(&format!("note: {diagnostic}"));
    said().push(diagnostic);
}

/// What a writer says: a note if it only had to assume something, and otherwise a warning.
pub(super) fn of_writer(diagnostic: Diagnostic) {
    if matches!(diagnostic.code, Code::Assumed | Code::AssumedUnit) { note(diagnostic) } else { warn(diagnostic) }
}

/// How many there have been.
pub(super) fn count() -> usize {
    said().len()
}

/// All but the first `skipped`.
pub(super) fn json(skipped: usize) -> Value {
    json_of(&said()[skipped..])
}

pub(super) fn json_of<'a>(diagnostics: impl IntoIterator<Item = &'a Diagnostic>) -> Value {
    diagnostics.into_iter().map(Value::from).collect()
}
