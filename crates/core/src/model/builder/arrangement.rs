//! Lays a face's trim curves over the lines that part its subfaces, and finds each subface's boundary.
//!
//! All curves and lines are cut wherever they meet. A piece is then a boundary if the face lies on just
//! one side of it. So loops may touch, cross or run along each other or the domain's boundary.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DVec2, DVec3};
use loftsman_space::{BoxTree, Capsule};
use loftsman_spline::bezier::mix;
use loftsman_spline::{Curve, SplineError};
use rustc_hash::FxHashMap;

use crate::model::brep::{Pcurve, Side, TrimCurve};
use crate::model::trim::{Loop, Region};

/// In the unit square: a control point this near to a line is meant to be on it, points this near to
/// each other are one, and a piece's sides are tried this far from it.
const ON_LINE: f64 = 1e-6;
const SAME_VERTEX: f64 = 2e-8;
const SIDE_PROBE: f64 = 4e-9;

/// A knot at which a trim turns by more than the angle with this cosine, 8°, is a vertex.
const CORNER: f64 = 0.99;

/// A directed piece of a subface's boundary, with the subface on its left.
pub(super) struct BoundaryPiece {
    pub pcurve: Pcurve,
    /// The pcurve's parameter where it starts and where it ends.
    pub run: [f64; 2],
    /// Its ends, numbered within the face.
    pub vertices: [usize; 2],
}

pub(super) struct Arrangement {
    pub region: Region,
    /// For each subface, with u running fastest, its boundary in no order.
    pub boundaries: Vec<Vec<BoundaryPiece>>,
}

struct Vertices<'a> {
    /// The lines in the unit square, for u and for v.
    lines: &'a [Vec<f64>; 2],
    points: Vec<DVec2>,
    cells: FxHashMap<[i64; 2], usize>,
}

/// The index of the line within `tolerance` of a value.
fn line_at(lines: &[f64], value: f64, tolerance: f64) -> Option<usize> {
    let after = lines.partition_point(|&line| line < value - tolerance);
    lines.get(after).filter(|&&line| line <= value + tolerance).map(|_| after)
}

fn snapped(lines: &[Vec<f64>; 2], point: DVec2, tolerance: f64) -> DVec2 {
    DVec2::from(
        [0, 1].map(|axis| line_at(&lines[axis], point[axis], tolerance).map_or(point[axis], |line| lines[axis][line])),
    )
}

impl Vertices<'_> {
    fn at(&mut self, point: DVec2) -> usize {
        let point = snapped(self.lines, point, SAME_VERTEX);
        let [x, y] = (point / SAME_VERTEX)
            .round()
            .clamp(DVec2::splat(-1e18), DVec2::splat(1e18))
            .to_array()
            .map(|cell| cell as i64);
        let near = [0, -1, 1]
            .into_iter()
            .flat_map(|i| [0, -1, 1].map(|j| [x + i, y + j]))
            .find_map(|cell| self.cells.get(&cell).copied());
        near.unwrap_or_else(|| {
            self.cells.insert([x, y], self.points.len());
            self.points.push(point);
            self.points.len() - 1
        })
    }
}

impl Arrangement {
    /// `breaks` are the values of u and of v at which subfaces end.
    pub fn new(loops: &[Loop], breaks: &[Vec<f64>; 2]) -> Result<Self, SplineError> {
        let [low, high] =
            [0, 1].map(|end| DVec2::from(breaks.each_ref().map(|breaks| breaks[end * (breaks.len() - 1)])));
        let lines = [0, 1].map(|axis| {
            breaks[axis].iter().map(|value| (value - low[axis]) / (high[axis] - low[axis])).collect::<Vec<_>>()
        });
        let region = Region::new(loops, [low, high], |point| snapped(&lines, point, ON_LINE))?;
        let mut vertices = Vertices { lines: &lines, points: Vec::new(), cells: FxHashMap::default() };
        lines[1].iter().for_each(|&v| lines[0].iter().for_each(|&u| _ = vertices.at(DVec2::new(u, v))));
        let stops: Vec<Vec<_>> = (cuts(&region.curves, &lines)?.into_iter().zip(&region.curves))
            .map(|(cuts, curve)| cuts.into_iter().map(|t| (t, vertices.at(curve.point(t).truncate()))).collect())
            .collect();

        // A vertex on a line gets the very parameter that its subfaces end at.
        let exact_uv = |point: DVec2| {
            DVec2::from([0, 1].map(|axis| {
                line_at(&lines[axis], point[axis], 0.0)
                    .map_or(mix(low[axis], high[axis], point[axis]), |line| breaks[axis][line])
            }))
        };
        let boundaries = (0..(lines[0].len() - 1) * (lines[1].len() - 1)).map(|_| Vec::new()).collect();
        let mut arrangement = Self { region, boundaries };
        arrangement.add_lines(&lines, &vertices.points, exact_uv);
        arrangement.add_trims(&lines, &vertices.points, &stops, exact_uv, |point| {
            (low + (high - low) * point.truncate()).extend(0.0)
        })?;
        Ok(arrangement)
    }

    fn add(&mut self, lines: &[Vec<f64>; 2], inside: DVec2, piece: BoundaryPiece) {
        let [i, j] = [0, 1].map(|axis| lines[axis].partition_point(|&line| line <= inside[axis]));
        if (1..lines[0].len()).contains(&i) && (1..lines[1].len()).contains(&j) {
            self.boundaries[(j - 1) * (lines[0].len() - 1) + i - 1].push(piece);
        }
    }

    fn add_lines(&mut self, lines: &[Vec<f64>; 2], points: &[DVec2], exact_uv: impl Fn(DVec2) -> DVec2) {
        for side in Side::ALL {
            let (along, across) = (side.along(), 1 - side.along());
            let is_on_line = |&vertex: &usize| {
                (0.0..=1.0).contains(&points[vertex][along])
                    && line_at(&lines[across], points[vertex][across], 0.0).is_some()
            };
            let mut on_lines: Vec<_> = (0..points.len()).filter(is_on_line).collect();
            on_lines.sort_by(|&a, &b| {
                points[a][across].total_cmp(&points[b][across]).then(points[a][along].total_cmp(&points[b][along]))
            });
            for &[a, b] in on_lines.array_windows().filter(|[a, b]| points[*a][across] == points[*b][across]) {
                // Not the middle, which is where a loop is likely to touch.
                let inside = points[a].lerp(points[b], 0.43) - side.outward() * SIDE_PROBE;
                if self.region.contains(inside) {
                    let vertices = if side.rises() { [a, b] } else { [b, a] };
                    self.add(
                        lines,
                        inside,
                        BoundaryPiece {
                            pcurve: Pcurve::Side(side),
                            run: vertices.map(|vertex| exact_uv(points[vertex])[along]),
                            vertices,
                        },
                    );
                }
            }
        }
    }

    fn add_trims(
        &mut self,
        lines: &[Vec<f64>; 2],
        points: &[DVec2],
        stops: &[Vec<(f64, usize)>],
        exact_uv: impl Fn(DVec2) -> DVec2,
        to_domain: impl Fn(DVec3) -> DVec3 + Copy,
    ) -> Result<(), SplineError> {
        // For each two vertices, the pieces between them, so that one that two loops share counts once.
        let mut known = FxHashMap::<[usize; 2], Vec<(usize, [f64; 2])>>::default();
        let mut valences = vec![0; points.len()];
        stops
            .iter()
            .flat_map(|stops| stops.array_windows())
            .for_each(|[(_, a), (_, b)]| [a, b].into_iter().for_each(|&end| valences[end] += 1));
        // Where the last piece ended, and whether it had the face on its left alone, or on its right.
        let mut last = None::<(usize, bool)>;
        for (index, &[(from, a), (to, b)]) in
            stops.iter().enumerate().flat_map(|(index, stops)| stops.array_windows().map(move |pair| (index, pair)))
        {
            let (curves, range) = (&self.region.curves, [from, to]);
            // Past a mere corner the sides are as before. To try them again would take a ray, which may cross many teeth.
            let is_corner =
                valences[a] == 2 && (0..2).all(|axis| line_at(&lines[axis], points[a][axis], ON_LINE).is_none());
            let as_before = last.take().filter(|&(end, _)| end == a && is_corner).map(|(_, rises)| rises);
            let samples = [0.43, 0.21, 0.79].map(|share| curves[index].point_and_tangent(mix(from, to, share)));
            let is_on = |axis: usize| {
                let line = line_at(&lines[axis], points[a][axis], 0.0).map(|line| lines[axis][line]);
                line.is_some_and(|line| {
                    points[b][axis] == line && samples.iter().all(|sample| (sample.0[axis] - line).abs() <= SIDE_PROBE)
                })
            };
            let is_degenerate =
                a == b && samples.iter().all(|sample| sample.0.truncate().distance(points[a]) <= 4.0 * SAME_VERTEX);
            let others = known.entry([a.min(b), a.max(b)]).or_default();
            if is_on(0)
                || is_on(1)
                || is_degenerate
                || others.iter().any(|&(other, range)| curves[other].nearest(samples[0].0, range).1 <= SIDE_PROBE)
            {
                continue;
            }
            others.push((index, range));
            let sides = samples.into_iter().find_map(|(point, tangent)| {
                let aside = tangent.truncate().try_normalize()?.perp() * SIDE_PROBE;
                let [left, right] = [aside, -aside].map(|step| point.truncate() + step);
                Some(if let Some(rises) = as_before {
                    Some((if rises { left } else { right }, rises))
                } else if self.region.contains(left) {
                    (!self.region.contains(right)).then_some((left, true))
                } else {
                    self.region.contains(right).then_some((right, false))
                })
            });
            if let Some((inside, rises)) = sides.flatten() {
                last = Some((b, rises));
                let trim = TrimCurve {
                    curve: curves[index].part(range).mapped(to_domain)?,
                    ends: [a, b].map(|vertex| exact_uv(points[vertex])),
                };
                let (run, vertices) = if rises { (range, [a, b]) } else { ([to, from], [b, a]) };
                self.add(lines, inside, BoundaryPiece { pcurve: Pcurve::Trim(Arc::new(trim)), run, vertices });
            }
        }
        Ok(())
    }
}

/// Where two trims graze each other, rounding can lose a piece between them or keep one too many. Straight pieces
/// then lead from each loose end to the nearest loose start, so that the boundary of a subface always closes.
pub(super) fn close(pieces: &mut Vec<BoundaryPiece>, ranges: [[f64; 2]; 2]) {
    let mut balance = BTreeMap::<usize, (isize, DVec2)>::new();
    for piece in pieces.iter() {
        for (end, change) in [(0, -1), (1, 1)] {
            balance.entry(piece.vertices[end]).or_insert_with(|| (0, piece.pcurve.uv(ranges, piece.run[end]))).0 +=
                change;
        }
    }
    let loose = |sign: isize| {
        balance.iter().flat_map(move |(&vertex, &(excess, uv))| (0..sign * excess).map(move |_| (vertex, uv)))
    };
    let (mut starts, size): (Vec<_>, _) = (loose(-1).collect(), DVec2::from(ranges.map(|[low, high]| high - low)));
    for (end, from) in loose(1) {
        let way = |start: &usize| ((starts[*start].1 - from) / size).length_squared();
        let Some(nearest) = (0..starts.len()).min_by(|a, b| way(a).total_cmp(&way(b))) else { break };
        let (start, to) = starts.swap_remove(nearest);
        pieces.extend(Curve::bezier([from, to].map(|uv| uv.extend(0.0))).map(|curve| BoundaryPiece {
            pcurve: Pcurve::Trim(Arc::new(TrimCurve { curve, ends: [from, to] })),
            run: [0.0, 1.0],
            vertices: [end, start],
        }));
    }
}

/// For each curve, the rising parameters of its ends, its corners, and all its meetings.
fn cuts(curves: &[Curve], lines: &[Vec<f64>; 2]) -> Result<Vec<Vec<f64>>, SplineError> {
    let mut all = curves.to_vec();
    for (axis, lines) in lines.iter().enumerate() {
        for &line in lines {
            all.push(Curve::bezier(
                [0.0, 1.0].map(|t| if axis == 0 { DVec3::new(line, t, 0.0) } else { DVec3::new(t, line, 0.0) }),
            )?);
        }
    }
    let mut cuts: Vec<_> = all.iter().map(corners).collect();
    let (tree, mut pairs) = (BoxTree::new(all.iter().map(Curve::control_bounds)), Vec::new());
    let capsules: Vec<_> =
        all.iter().map(|curve| Capsule::around(curve.points().iter().copied(), SAME_VERTEX)).collect();
    for (a, curve) in curves.iter().enumerate() {
        let is_due = |b: usize| a <= b && capsules[a].may_meet(&capsules[b]);
        tree.overlapping(&curve.control_bounds().grown(SAME_VERTEX), |b| pairs.extend(is_due(b).then_some([a, b])));
    }
    for [a, b] in pairs {
        let found = if a == b { all[a].self_intersections()? } else { all[a].intersections(&all[b])? };
        for [s, t] in found.points.iter().chain(found.overlaps.iter().flatten()).map(|meeting| meeting.parameters) {
            cuts[a].push(s);
            cuts[b].push(t);
        }
    }
    cuts.truncate(curves.len());
    for cuts in &mut cuts {
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
    }
    Ok(cuts)
}

/// The parameters of its corners, and then those of its ends.
pub(super) fn corners(curve: &Curve) -> Vec<f64> {
    let is_corner = |&t: &f64| {
        let [before, after] = [t.next_down(), t].map(|t| curve.point_and_tangent(t).1.normalize_or_zero());
        curve.knots().multiplicity(t) >= curve.knots().degree() && before.dot(after) < CORNER
    };
    curve.knots().spans().skip(1).map(|span| span.range[0]).filter(is_corner).chain(curve.knots().domain()).collect()
}
