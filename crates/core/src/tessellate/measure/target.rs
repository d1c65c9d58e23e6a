//! A model or a mesh as elements to take samples on, and to find the distance to.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use glam::{DVec2, DVec3};
use loftsman_space::{Bounds, BoxTree, nearest_on_triangle};

use super::arc::Arc;
use super::piece::{Piece, length};

/// The fewest steps from side to side between an element's samples.
const LEAST_STEPS: usize = 2;
const LEAST_STEPS_ON_SPLINES: usize = 4;

/// A search ends when no point can be this share nearer, or after this many cuts: from a centre of
/// curvature, a whole region is as near as that.
const PRECISION: f64 = 1e-5;
const MAX_CUTS: usize = 4000;

/// A part of a piece that is no longer than this share of the distance has one foot. If that is trimmed away, the
/// nearest point that is kept is on an arc.
const ONE_FOOT: f64 = 0.5;

/// A part of the model or of the mesh, as a map from a plane.
#[derive(Clone, Copy)]
pub(super) enum Element<'a> {
    Piece(&'a Piece<'a>),
    /// By its first coordinate only.
    Arc(&'a Arc<'a>),
    Triangle([DVec3; 3]),
}

pub(super) struct Target<'a> {
    pub elements: Vec<Element<'a>>,
    pub bounds: Bounds,
    tree: BoxTree,
}

impl<'a> Target<'a> {
    pub fn new(elements: impl Iterator<Item = Element<'a>>) -> Self {
        let elements: Vec<_> = elements.collect();
        let boxes: Vec<_> = elements.iter().map(Element::bounds).collect();
        Self { bounds: boxes.iter().copied().fold(Bounds::EMPTY, Bounds::union), tree: BoxTree::new(boxes), elements }
    }

    /// The distance to one of its points: most likely the nearest, or any within `enough`. `hint` is the element
    /// that was nearest to the point before.
    pub fn distance_at_most(&self, point: DVec3, enough: f64, hint: &mut usize) -> f64 {
        let first = *hint;
        let mut best = self.elements[first].distance(point, f64::INFINITY, enough);
        if best > enough {
            self.tree.nearest(point, enough, |index| {
                let found = if index == first { best } else { self.elements[index].distance(point, best, enough) };
                if found < best {
                    (best, *hint) = (found, index);
                }
                best
            });
        }
        best
    }

    /// The distance or less, given that it is at most `known`; or any value up to `enough` if it is no more.
    pub fn distance_at_least(&self, point: DVec3, mut known: f64, enough: f64, rounding: f64) -> f64 {
        let mut pieces = Vec::new();
        self.tree.overlapping(&Bounds::around([point]).grown(known), |index| match self.elements[index] {
            Element::Piece(piece) => pieces.push(piece),
            Element::Arc(arc) if known > enough && arc.bounds().distance_squared(point) < known * known => {
                known = known.min(arc.least_distance(point, enough));
            }
            _ => {}
        });
        // Which parts have one foot goes by the distance, so a search that finds it much less is made again.
        loop {
            match branch_and_bound(&pieces, point, known, enough, rounding) {
                Ok(found) if enough < found && found < known / 2.0 => known = found,
                Ok(found) | Err(found) => return found,
            }
        }
    }
}

/// The least distance to the pieces if it is below `known`, by their control nets. If that takes too many cuts, the
/// error is what the distance is no less than.
fn branch_and_bound(pieces: &[&Piece], point: DVec3, mut known: f64, enough: f64, rounding: f64) -> Result<f64, f64> {
    let mut parts: Vec<_> = pieces.iter().map(|&piece| (piece, DVec2::ZERO, DVec2::ONE)).collect();
    // The bits of a distance order as it does.
    let entry = |least: f64, part: usize| (Reverse(least.to_bits()), part);
    let of_piece = |(index, piece): (usize, &&Piece)| entry(piece.bounds().distance_squared(point).sqrt(), index);
    let mut open: BinaryHeap<_> = pieces.iter().enumerate().map(of_piece).collect();
    while let Some((Reverse(bits), index)) = open.pop() {
        let is_no_nearer = |least: f64, known: f64| least + rounding >= (1.0 - PRECISION) * known;
        let (inherited, (piece, low, high)) = (f64::from_bits(bits), parts[index]);
        if known <= enough || is_no_nearer(inherited, known) {
            break;
        }
        if parts.len() > pieces.len() + 2 * MAX_CUTS {
            return Err(inherited);
        }
        let (part, target) = (piece.patch.part(low, high), point - piece.origin);
        let to_box = Bounds::around(part.hull()).distance_squared(target).sqrt();
        if is_no_nearer(to_box, known) {
            continue;
        }
        let (at, foot) = part.project(target, 0.0);
        let is_cut_off = foot.distance(target) < known && !piece.holds(low + (high - low) * at);
        if !is_cut_off {
            known = known.min(foot.distance(target));
        }
        let towards = (foot - target).normalize_or_zero();
        let to_plane = part.hull().map(|corner| (corner - target).dot(towards)).fold(f64::INFINITY, f64::min);
        let (least, lengths) = (to_plane.max(to_box).max(inherited).abs(), [0, 1].map(|axis| length(&part, axis)));
        if is_no_nearer(least, known) || is_cut_off && lengths[0].max(lengths[1]) <= ONE_FOOT * known {
            continue;
        }
        let half = (high - low) * DVec2::AXES[usize::from(lengths[1] > lengths[0])] / 2.0;
        open.extend([0, 1].map(|next| entry(least, parts.len() + next)));
        parts.extend([(piece, low, high - half), (piece, low + half, high)]);
    }
    Ok(known)
}

impl Element<'_> {
    pub fn bounds(&self) -> Bounds {
        match self {
            Self::Piece(piece) => piece.bounds(),
            Self::Arc(arc) => arc.bounds(),
            Self::Triangle(corners) => Bounds::around(*corners),
        }
    }

    /// How many steps to take from side to side, where a square would have `wanted`.
    pub fn steps(&self, wanted: usize) -> usize {
        match self {
            Self::Piece(piece) => {
                wanted.max(LEAST_STEPS_ON_SPLINES).max(piece.patch.degree[0].max(piece.patch.degree[1]))
            }
            // An arc may be beside many triangles, and has its samples all in one row.
            Self::Arc(_) => (wanted * wanted).max(LEAST_STEPS_ON_SPLINES),
            Self::Triangle(_) => wanted.max(LEAST_STEPS),
        }
    }

    pub fn lattice(&self, steps: usize) -> impl Iterator<Item = DVec2> {
        let (is_square, rows) = (matches!(self, Self::Piece(_)), if matches!(self, Self::Arc(_)) { 0 } else { steps });
        let row = move |j: usize| {
            (0..=if is_square { steps } else { steps - j }).map(move |i| DVec2::new(i as f64, j as f64) / steps as f64)
        };
        [self.clamp(DVec2::splat(1.0 / 3.0))].into_iter().chain((0..=rows).flat_map(row))
    }

    pub fn clamp(&self, at: DVec2) -> DVec2 {
        let at = at.clamp(DVec2::ZERO, DVec2::ONE);
        match self {
            Self::Piece(_) => at,
            Self::Arc(_) => at.with_y(0.0),
            Self::Triangle(_) => at / at.element_sum().max(1.0),
        }
    }

    /// `None` if it is plainly trimmed away.
    pub fn point(&self, at: DVec2) -> Option<DVec3> {
        match *self {
            Self::Piece(piece) => piece.holds(at).then(|| piece.origin + piece.patch.point_and_tangents(at)[0]),
            Self::Arc(arc) => Some(arc.point(at.x)),
            Self::Triangle([a, b, c]) => Some(a + ((b - a) * at.x + (c - a) * at.y)),
        }
    }

    /// The dearer test, for a point that matters.
    pub fn is_surely_kept(&self, at: DVec2) -> bool {
        match self {
            Self::Piece(piece) => piece.holds_all_round(at),
            Self::Arc(arc) => arc.borders_face(at.x),
            Self::Triangle(_) => true,
        }
    }

    /// That to one of its points, or infinite. One that is no less than `known` is of no use.
    fn distance(&self, point: DVec3, known: f64, enough: f64) -> f64 {
        match *self {
            Self::Piece(piece) => {
                let (at, foot) = piece.patch.project(point - piece.origin, enough);
                let distance = foot.distance(point - piece.origin);
                if distance < known && piece.holds(at) { distance } else { f64::INFINITY }
            }
            Self::Arc(arc) => arc.distance(point, known, enough),
            Self::Triangle(corners) => nearest_on_triangle(DVec3::ZERO, corners.map(|corner| corner - point)).length(),
        }
    }
}
