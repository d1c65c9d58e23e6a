//! The library's errors, on their way to JavaScript.

use loftsman::Error;
use serde_json::json;
use wasm_bindgen::JsValue;

/// Is thrown as a string of JSON, which tells it from a trap.
pub struct Failure(Error);

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self(error)
    }
}

impl From<Failure> for JsValue {
    fn from(Failure(error): Failure) -> Self {
        let (code, line) = match error {
            Error::Format { line, .. } => ("format", line),
            // There is no file system, so this is a format that cannot hold what it is given.
            Error::Io { .. } => ("format", None),
            Error::Options(_) => ("options", None),
            Error::TooManyTriangles { .. } | Error::BudgetTooSmall { .. } => ("budget", None),
            Error::Empty(_) => ("empty", None),
            _ => ("internal", None),
        };
        json!({ "code": code, "message": error.to_string(), "line": line }).to_string().into()
    }
}
