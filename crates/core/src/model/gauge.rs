//! Lengths, radii, angles and distances, from the exact edges and faces.

use glam::{DVec2, DVec3};
use loftsman_space::{circumcentre, lie_in_plane};
use loftsman_spline::bezier::mix;
use loftsman_spline::{Curve, Projector};

use super::{Analytic, Edge, Face, Model};

/// An edge is a line or a circle if it is within this share of its size of one.
const EXACTLY: f64 = 1e-7;

/// Two pieces of an edge meet within this share of their size, and this angle.
const MEETING: f64 = 1e-4;

/// The least distance is sought from a lattice of this many points a side on a face, and so many on each edge.
const SEEDS: usize = 7;
const MOST_SEEDS: usize = 300;

/// The best so many of those go to and fro between the two, at most so often.
const FOLLOWED: usize = 4;
const MOST_TURNS: usize = 300;

/// What can be measured, each with the point at which it was picked.
#[derive(Clone)]
pub struct Feature {
    pub picked: DVec3,
    pub kind: FeatureKind,
    /// An edge's pieces, or a face's boundary.
    pub curves: Vec<Curve>,
}

#[derive(Clone)]
pub enum FeatureKind {
    Point,
    Edge,
    Face(Box<Face>),
}

impl Model {
    /// The vertex, or else the edge, that is within `reach` of a point on a face; or else that face.
    #[doc(hidden)]
    pub fn snap(&self, face: usize, picked: DVec3, reach: f64) -> Feature {
        let Some((instance, part, own)) = self.locate(face) else { return Feature::point(picked) };
        let (brep, place) = (part.brep(), |curve: &Curve| curve.mapped(|point| instance.place(point)).ok());
        let coedges = brep.subfaces[brep.subfaces_of(own)].iter().flat_map(|subface| &subface.boundary);
        let mut ids: Vec<_> = coedges.filter_map(|coedge| coedge.edge).collect();
        ids.sort_unstable();
        // A seam has the face on both sides, and is no edge to a user.
        let borders =
            ids.chunk_by(|a, b| a == b).filter(|same| same.len() == 1).map(|same| &brep.edges[same[0].index()]);
        let beyond =
            |edge: &Edge| edge.uses.iter().map(|at| brep.subfaces[at.0].face.index()).find(|&face| face != own);
        let edges: Vec<_> =
            borders.filter_map(|edge| Some(((edge.entity, beyond(edge)), place(&edge.curve)?))).collect();
        let feet = edges.iter().map(|edge| (edge, nearest_on(&edge.1, picked)));
        let nearest = feet.min_by(|a, b| a.1.distance(picked).total_cmp(&b.1.distance(picked)));
        let Some(((kind, curve), foot)) = nearest.filter(|(_, foot)| foot.distance(picked) <= reach) else {
            let curves = edges.into_iter().map(|edge| edge.1).collect();
            return Feature { picked, kind: FeatureKind::Face(Box::new(self.face(face).into_owned())), curves };
        };
        // Seams and sewing may have cut it into pieces, which go on from each other with no corner.
        let mut rest: Vec<_> =
            edges.iter().filter(|other| other.0 == *kind && other.1 != *curve).map(|other| &other.1).collect();
        let (mut curves, mut done) = (vec![curve.clone()], 0);
        while let Some(last) = curves.get(done).cloned() {
            curves.extend(rest.extract_if(.., |other| kind.0.is_some() || goes_on(&last, other)).cloned());
            done += 1;
        }
        let edge = Feature { picked: foot, kind: FeatureKind::Edge, curves };
        edge.loose_ends().into_iter().find(|end| end.distance(picked) <= reach).map_or(edge, Feature::point)
    }
}

fn goes_on(a: &Curve, b: &Curve) -> bool {
    let [of_a, of_b] = [a, b].map(|curve| curve.knots().domain().map(|t| curve.point_and_tangent(t)));
    let near = MEETING * a.control_bounds().diagonal().max(b.control_bounds().diagonal());
    let is_smooth = |p: &(DVec3, DVec3), q: &(DVec3, DVec3)| {
        p.0.distance(q.0) <= near && p.1.normalize().cross(q.1.normalize()).length() <= MEETING
    };
    of_a.iter().any(|p| of_b.iter().any(|q| is_smooth(p, q)))
}

fn nearest_on(curve: &Curve, point: DVec3) -> DVec3 {
    curve.point(curve.nearest(point, curve.knots().domain()).0)
}

impl Feature {
    pub fn point(picked: DVec3) -> Self {
        Self { picked, kind: FeatureKind::Point, curves: Vec::new() }
    }

    /// Of an edge, or of a face's boundary.
    pub fn length(&self) -> f64 {
        self.curves.iter().map(Curve::length).sum()
    }

    /// The centre and the radius of an edge that is a part of a circle.
    pub fn circle(&self) -> Option<(DVec3, f64)> {
        let curve =
            self.curves.first().filter(|_| matches!(self.kind, FeatureKind::Edge) && self.direction().is_none())?;
        let [low, high] = curve.knots().domain();
        let [origin, a, b] = [0.0, 0.35, 0.7].map(|share| curve.point(mix(low, high, share)));
        let (a, b) = (a - origin, b - origin);
        let axis = a.cross(b);
        let centre = origin + circumcentre(a, b);
        let radius = centre.distance(origin);
        let off = |point: DVec3| (point.distance(centre) - radius).hypot((point - centre).dot(axis.normalize()));
        self.samples().all(|point| off(point) <= EXACTLY * radius).then_some((centre, radius))
    }

    /// Along a straight edge or the axis of a cylinder or a cone, or across a plane; and whether it is the last.
    fn direction(&self) -> Option<(DVec3, bool)> {
        let is_along =
            |way: DVec3, size: f64| self.samples().all(|at| (at - self.picked).cross(way).length() <= EXACTLY * size);
        match &self.kind {
            FeatureKind::Point => None,
            FeatureKind::Edge => {
                let [from, to] = self.curves.first()?.ends();
                (to - from).try_normalize().filter(|&way| is_along(way, from.distance(to))).map(|way| (way, false))
            }
            FeatureKind::Face(face) => match face.analytic() {
                Some(Analytic::Cylinder { frame, .. } | Analytic::Cone { frame, .. }) => Some((frame.z_axis, false)),
                _ => {
                    let ([low, high], points) = (face.surface().domain(), face.surface().points());
                    let (normal, size) =
                        (face.surface().normal(low.midpoint(high))?, points[0].distance(points[points.len() - 1]));
                    lie_in_plane(points.iter().copied(), points[0], normal, EXACTLY * size).then_some((normal, true))
                }
            },
        }
    }

    /// From 0 to 90 degrees, if both are straight, flat or have an axis.
    pub fn angle_to(&self, other: &Self) -> Option<f64> {
        let ((a, is_normal), (b, is_other_normal)) = self.direction().zip(other.direction())?;
        let between = a.cross(b).length().atan2(a.dot(b).abs()).to_degrees();
        Some(if is_normal == is_other_normal { between } else { 90.0 - between })
    }

    /// The two points that are nearest to each other. Of several as near, those by the places that were picked.
    pub fn nearest_points(&self, other: &Self) -> [DVec3; 2] {
        let (onto_self, onto_other) = (self.projection(), other.projection());
        let length = |[a, b]: &[DVec3; 2]| a.distance(*b);
        let follow = |mut pair: [DVec3; 2]| {
            for _ in 0..MOST_TURNS {
                let near = onto_self(pair[1]);
                let next = [near, onto_other(near)];
                if length(&next) >= (1.0 - f64::EPSILON) * length(&pair) {
                    break;
                }
                pair = next;
            }
            pair
        };
        let mut pairs: Vec<_> = self.seeds().map(|seed| [seed, onto_other(seed)]).collect();
        pairs.extend(other.seeds().map(|seed| [onto_self(seed), seed]));
        pairs.sort_by(|a, b| length(a).total_cmp(&length(b)));
        let picked = follow([self.picked, onto_other(self.picked)]);
        let found = pairs.into_iter().take(FOLLOWED).map(follow);
        found.fold(picked, |best, pair| if length(&pair) < (1.0 - EXACTLY) * length(&best) { pair } else { best })
    }

    /// Gives its nearest point to another.
    fn projection(&self) -> impl Fn(DVec3) -> DVec3 + '_ {
        let inside = match &self.kind {
            FeatureKind::Face(face) => Some((face, Projector::new(face.surface()))),
            _ => None,
        };
        // The quick search that snaps to an edge can miss from afar.
        let borders: Vec<_> =
            self.curves.iter().map(|curve| (curve, curve.control_bounds(), Projector::of_curve(curve).ok())).collect();
        move |point| {
            let foot = inside.as_ref().map(|(face, projector)| (face, projector.nearest(point)));
            let mut best =
                foot.filter(|(face, uv)| face.holds(*uv)).map_or(self.picked, |(face, uv)| face.surface().point(uv));
            for (curve, bounds, projector) in &borders {
                if bounds.distance_squared(point) < best.distance_squared(point) {
                    let foot = projector
                        .as_ref()
                        .map_or_else(|| nearest_on(curve, point), |on| curve.point(on.nearest(point).x));
                    best = if foot.distance_squared(point) < best.distance_squared(point) { foot } else { best };
                }
            }
            best
        }
    }

    fn samples(&self) -> impl Iterator<Item = DVec3> + '_ {
        self.curves.iter().flat_map(|curve| curve.probes(curve.knots().domain()).map(|t| curve.point(t)))
    }

    fn seeds(&self) -> impl Iterator<Item = DVec3> {
        let share = |step: usize| step as f64 / (SEEDS - 1) as f64;
        let along =
            |curve: &Curve, step| curve.point(mix(curve.knots().domain()[0], curve.knots().domain()[1], share(step)));
        let all = self.curves.iter().flat_map(|curve| (0..SEEDS).map(move |step| along(curve, step)));
        let mut seeds: Vec<_> = all.step_by((SEEDS * self.curves.len()).div_ceil(MOST_SEEDS).max(1)).collect();
        if let FeatureKind::Face(face) = &self.kind {
            let [low, high] = face.surface().domain();
            let lattice =
                (0..SEEDS * SEEDS).map(|at| low + (high - low) * DVec2::new(share(at % SEEDS), share(at / SEEDS)));
            seeds.extend(lattice.filter(|&uv| face.holds(uv)).map(|uv| face.surface().point(uv)));
        }
        seeds.into_iter()
    }

    /// None if it is closed.
    fn loose_ends(&self) -> Vec<DVec3> {
        let (ends, near): (Vec<_>, _) = (self.curves.iter().flat_map(Curve::ends).collect(), MEETING * self.length());
        ends.iter()
            .copied()
            .filter(|end| ends.iter().filter(|other| other.distance(*end) <= near).count() == 1)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_crest_of_a_shallow_wave_is_nearest_from_afar() {
        // It turns very little, and from its middle the slope leads to the lower of its two crests.
        let heights = [0.0, 0.05, -0.15, 0.1, -0.05];
        let points: Vec<_> = (0..5).map(|i| DVec3::new(f64::from(i), heights[i as usize], 0.0)).collect();
        let curve = Curve::bezier(points).unwrap();
        let edge = Feature { picked: curve.point(0.0), kind: FeatureKind::Edge, curves: vec![curve.clone()] };
        for x in [-20.0, 0.0, 1.0, 2.0, 3.0, 20.0] {
            let far = DVec3::new(x, 1e4, 0.0);
            let sampled = (0..=10_000).map(|i| curve.point(f64::from(i) / 1e4).distance(far)).fold(f64::MAX, f64::min);
            let [from, to] = edge.nearest_points(&Feature::point(far));
            assert!((from.distance(to) - sampled).abs() < 1e-7, "from x = {x}: {} for {sampled}", from.distance(to));
        }
    }
}
