//! What the meshers work out for a B-rep whatever the limits are. It is kept with the B-rep, so that a second mesh
//! costs only its triangles.

use loftsman_spline::Surface;
use rayon::prelude::*;

use super::bound::SpanDerivatives;
use super::boundary::{Boundary, least_segments};
use super::chart::Chart;
use super::contacts;
use super::gap::GapSurvey;
use crate::model::{Brep, Face, Subface};

pub(super) struct Atlas {
    /// These three have an entry for each subface.
    pub charts: Vec<Chart>,
    pub gaps: Vec<GapSurvey>,
    pub derivatives: Vec<SpanDerivatives>,
    /// For each edge.
    pub least_segments: Vec<usize>,
    /// Whether a closed shell touches itself.
    pub has_contacts: bool,
}

impl Atlas {
    /// `stand_in` gives the surface that takes a face's place, if one does.
    pub fn new<'a>(brep: &Brep, faces: &[Face], stand_in: impl Fn(usize) -> Option<&'a Surface> + Sync) -> Self {
        let prepare = |subface: &Subface| {
            let face = &faces[subface.face.index()];
            let chart = Chart::new(stand_in(subface.face.index()).unwrap_or(face.surface()), face.analytic(), subface);
            let gaps = GapSurvey::of(Boundary::new(brep, subface, &chart));
            (chart, gaps)
        };
        let has_contacts = || brep.has_given_edges && contacts::opened(brep, faces, f64::INFINITY).is_some();
        let ((charts, gaps), (least_segments, has_contacts)): ((Vec<_>, _), _) = rayon::join(
            || brep.subfaces.par_iter().with_min_len(4).map(prepare).unzip(),
            || (least_segments(brep), has_contacts()),
        );
        let derivatives = charts.iter().map(|_| SpanDerivatives::default()).collect();
        Self { charts, gaps, derivatives, least_segments, has_contacts }
    }
}
