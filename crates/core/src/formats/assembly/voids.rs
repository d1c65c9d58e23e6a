//! Checks that what a file calls a void lies in its solid, and finds the voids of a file that does not say.

use std::f64::consts::TAU;

use glam::{DAffine3, DVec3};
use loftsman_space::{BoxTree, nearest_on_triangle};
use rayon::prelude::*;

use crate::diagnostic::{Code, Diagnostic};
use crate::model::{Brep, Part};
use crate::scene::{Instance, PartId, Scene};
use crate::{Bounds, Face, Model, Options};

/// A shell is meshed to this share of its size to tell its inside. A void that is nearer than twice that to its
/// outside is believed.
const COARSE: f64 = 5e-3;

/// So many points of a shell are tried.
const PROBES: usize = 16;

type Shell = (Vec<Face>, Brep);

/// A coarse mesh of a closed shell.
struct Hull {
    triangles: Vec<[DVec3; 3]>,
    tolerance: f64,
}

impl Hull {
    fn of(shell: &Shell) -> Option<Self> {
        let part = Part::of_shells([shell.clone()], 1.0);
        let tolerance = COARSE * part.control_bounds().diagonal();
        let mut scene = Scene::default();
        let whole = Instance { node: Scene::ROOT, part: PartId(0), transform: DAffine3::IDENTITY, colour: None };
        let instance = scene.add_instance(whole);
        scene.number_faces(instance, 0..part.faces().len());
        let options = Options { allow_self_intersections: true, ..Options::tolerance(tolerance) };
        let mesh = Model::of_parts(scene, vec![part]).tessellate(&options).ok()?;
        let triangles: Vec<_> = mesh.parts().first()?.corners().collect();
        (!triangles.is_empty() && shell.1.free_edges().next().is_none()).then_some(Self { triangles, tolerance })
    }

    fn bounds(&self) -> Bounds {
        Bounds::around(self.triangles.iter().flatten().copied())
    }

    /// By its winding number, from the solid angles of Van Oosterom and Strackee.
    fn holds(&self, point: DVec3) -> bool {
        let half_angle = |corners: &[DVec3; 3]| {
            let [a, b, c] = corners.map(|corner| (corner - point).normalize_or_zero());
            a.dot(b.cross(c)).atan2(1.0 + a.dot(b) + b.dot(c) + c.dot(a))
        };
        (self.triangles.iter().map(half_angle).sum::<f64>() / TAU).abs() > 0.5
    }

    fn is_clear_of(&self, point: DVec3) -> bool {
        let is_far = |&corners: &[DVec3; 3]| nearest_on_triangle(point, corners).distance(point) > 2.0 * self.tolerance;
        self.triangles.iter().all(is_far)
    }

    /// Whether a shell is inside, by its first point that is not on this one; `None` if all are.
    fn holds_shell(&self, (_, brep): &Shell) -> Option<bool> {
        let edges = brep.edges.iter().step_by(brep.edges.len() / PROBES + 1);
        let mut points = edges.map(|edge| edge.curve.point(edge.range[0].midpoint(edge.range[1])));
        points.find(|&point| self.is_clear_of(point)).map(|point| self.holds(point))
    }

    /// The same for one whose box is within this one's. Behind a thin wall, it is inside if it is the smaller.
    fn holds_void(&self, shell: &Shell, its_hull: &Self) -> bool {
        self.holds_shell(shell).unwrap_or_else(|| its_hull.volume() < self.volume())
    }

    fn volume(&self) -> f64 {
        let apex = self.triangles[0][0];
        self.triangles.iter().map(|&[a, b, c]| (a - apex).dot((b - apex).cross(c - apex))).sum::<f64>().abs() / 6.0
    }
}

fn turn(shell: &mut Shell) {
    shell.1.reversed.iter_mut().for_each(|reversed| *reversed ^= true);
}

/// Of shells that all face outward, turns inward each that lies within an odd number of the others.
pub(super) fn find(shells: &mut [Shell]) {
    if shells.len() < 2 {
        return;
    }
    let hulls: Vec<_> = shells.par_iter().enumerate().filter_map(|(at, shell)| Some((at, Hull::of(shell)?))).collect();
    let boxes: Vec<_> = hulls.iter().map(|(_, hull)| hull.bounds()).collect();
    let tree = BoxTree::new(boxes.iter().copied());
    for (inner, (index, _)) in hulls.iter().enumerate() {
        let mut is_void = false;
        tree.overlapping(&boxes[inner], |outer| {
            let hull = &hulls[outer].1;
            is_void ^= outer != inner
                && boxes[outer].grown(hull.tolerance).contains(&boxes[inner])
                && hull.holds_void(&shells[*index], &hulls[inner].1);
        });
        if is_void {
            turn(&mut shells[*index]);
        }
    }
}

/// Turns outward each void that lies outside the first shell, and that shell inward if it lies in such a one.
pub(super) fn mend(shells: &mut [Shell]) -> Option<Diagnostic> {
    let (outer, voids) = shells.split_first_mut().filter(|(_, voids)| !voids.is_empty())?;
    let (hull, mut strays, mut is_outer_a_void) = (Hull::of(outer)?, Vec::new(), false);
    let extent = |shell: &Shell| Bounds::around(shell.0.iter().flat_map(|face| face.surface().points()).copied());
    let core = hull.bounds();
    for void in voids.iter_mut().filter(|void| hull.holds_shell(void) == Some(false)) {
        is_outer_a_void |=
            extent(void).contains(&core) && Hull::of(void).and_then(|hull| hull.holds_shell(outer)) == Some(true);
        strays.push(void.0.first().and_then(Face::entity));
        turn(void);
    }
    if is_outer_a_void {
        turn(outer);
    }
    let detail = match strays.len() {
        _ if is_outer_a_void => {
            "the void with this face holds its solid's outer shell, so the two are exchanged".into()
        }
        1 => "the void with this face lies outside its solid, so it is taken for a solid of its own".into(),
        count => {
            format!("{count} voids, from the one with this face, lie outside their solid, and are taken for solids")
        }
    };
    strays.first().map(|&entity| Diagnostic::new(Code::Repaired, detail).of_entity(entity))
}
