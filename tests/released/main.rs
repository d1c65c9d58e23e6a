//! What releases promised: the flags and the JSON keys in their manuals keep working, and what they saved opens whole.
//!
//! A failure here is a broken promise, so mend the product and not the test. None of it needs a graphics adapter.

#[cfg(feature = "cli-lite")]
mod command;
mod saved;

use loftsman::DVec3;

fn xy(x: f64, y: f64) -> DVec3 {
    DVec3::new(x, y, 0.0)
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-9, "{found} is not {expected}");
}

#[track_caller]
fn assert_at(found: DVec3, expected: DVec3) {
    assert!(found.distance(expected) < 1e-9, "{found} is not {expected}");
}
