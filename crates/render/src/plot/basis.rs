//! The graphs of a basis.

use glam::{DVec2, Vec2};
use loftsman_core::Error;
use loftsman_core::numbers::short;
use loftsman_spline::Basis;
use loftsman_spline::bezier::mix;

use super::page::{Key, Page, colour_of};
use crate::figure::{Anchor, Pen};

/// About this many samples are spread over the knot spans, and each gets at least the second number.
const SAMPLES: usize = 600;
const LEAST_SAMPLES: usize = 8;

const KNOT: Pen = Pen { colour: [30, 34, 40, 255], width: 0.0 };

/// The points of each function's graph.
pub fn graphs(basis: &Basis) -> Vec<Vec<DVec2>> {
    let (knots, mut graphs) = (basis.knots(), vec![Vec::new(); basis.supports().len()]);
    let spans = knots.windows(2).filter(|span| span[0] < span[1]);
    let steps = (SAMPLES / spans.clone().count()).max(LEAST_SAMPLES);
    for span in spans {
        // The span's own end, not the start of the next, where a function may jump.
        for x in (0..=steps)
            .map(|step| mix(span[0], span[1], step as f64 / steps as f64).clamp(span[0], span[1].next_down()))
        {
            basis.acting(x).for_each(|(function, value)| graphs[function].push(DVec2::new(x, value)));
        }
    }
    graphs
}

pub(super) fn write(basis: &Basis, page: Page) -> Result<(), Error> {
    let (knots, graphs) = (basis.knots(), graphs(basis));
    let pen = |function| Pen { colour: colour_of(function), width: 2.0 };
    let key = |(function, [from, to]): (usize, [f64; 2])| Key {
        name: format!("N{function} on [{}, {}]", short(from), short(to)),
        pen: pen(function),
        dot: None,
    };
    let mut keys = vec![Key { name: "knots".into(), pen: KNOT, dot: Some(3.0) }];
    keys.extend(basis.supports().enumerate().map(key));
    let bounds = [DVec2::new(knots[0], 0.0), DVec2::new(knots[knots.len() - 1], 1.0)];
    page.write(&keys, bounds, false, ["x", "N"], |figure, axes| {
        for (function, graph) in graphs.iter().enumerate() {
            axes.line(figure, graph, pen(function));
        }
        for same in knots.chunk_by(|a, b| a == b) {
            let at = axes.place(DVec2::new(same[0], 0.0));
            figure.dot(at, 3.0, KNOT.colour);
            if same.len() > 1 {
                figure.text(format!("×{}", same.len()), at + Vec2::Y * 10.0, Anchor::Middle, 11.0, KNOT.colour);
            }
        }
    })
}
