//! A triangulation of a subface that can be edited, and that refuses any edit that might leave a
//! triangle flat or turned over.
//!
//! Half-edge `3t + k` runs from corner `k` of triangle `t` to the next, anticlockwise.

use glam::DVec2;
use loftsman_space::Triangulated;
use smallvec::SmallVec;

use crate::tessellate::estimator::smaller;

const NONE: u32 = Triangulated::NO_TWIN;

/// No triangle is made thinner than this. Points that are in line but for rounding would make one
/// that cannot be split.
const THINNEST: f64 = 1e-14;

/// No flip makes an angle within about this many radians of a straight one. It would undo a split.
const FLATTEST: f64 = 1e-5;

pub(super) type HalfEdges = SmallVec<[u32; 16]>;

#[inline(always)]
pub(super) fn next(half: u32) -> u32 {
    if half % 3 == 2 { half - 2 } else { half + 1 }
}

#[inline(always)]
pub(super) fn previous(half: u32) -> u32 {
    if half.is_multiple_of(3) { half + 2 } else { half - 1 }
}

/// Whether the points run anticlockwise beyond all doubt of rounding, with some room between them.
#[inline(always)]
fn is_anticlockwise(a: DVec2, b: DVec2, c: DVec2) -> bool {
    let (p, q) = (a - c, b - c);
    let (left, right) = (p.x * q.y, p.y * q.x);
    left - right > THINNEST * (p.abs() + q.abs()).element_sum() + 4e-16 * (left.abs() + right.abs())
}

/// Whether the points run anticlockwise, and none is all but in line between the others.
#[inline(always)]
fn is_well_oriented(a: DVec2, b: DVec2, c: DVec2) -> bool {
    let [x, y, z] = [(b - a).abs().element_sum(), (c - b).abs().element_sum(), (a - c).abs().element_sum()];
    let shorter_two = smaller(smaller(x * y, y * z), z * x);
    is_anticlockwise(a, b, c) && (a - c).perp_dot(b - c) > FLATTEST * shorter_two
}

#[derive(Default)]
pub(super) struct Triangulation {
    pub points: Vec<DVec2>,
    /// The vertex at which each half-edge starts.
    corners: Vec<u32>,
    twins: Vec<u32>,
    /// For each vertex, a half-edge that starts there: on the boundary, the one along it.
    spokes: Vec<u32>,
}

impl Triangulation {
    /// The Delaunay triangulation of one loop, as it is when the axes are stretched by `scale`. `None` unless each
    /// triangle is clearly anticlockwise.
    pub fn of_boundary(points: Vec<DVec2>, scale: DVec2) -> Option<Self> {
        let stretched: Vec<_> = points.iter().map(|&point| point * scale).collect();
        let next: Vec<_> = (1..=points.len()).map(|index| index % points.len()).collect();
        let mesh = Self::new(points, Triangulated::new(&stretched, &next)?);
        (0..mesh.triangle_count() as u32).all(|t| mesh.is_anticlockwise(mesh.triangle(t))).then_some(mesh)
    }

    pub fn new(points: Vec<DVec2>, Triangulated { corners, twins, .. }: Triangulated) -> Self {
        let mut mesh = Self { spokes: vec![NONE; points.len()], points, corners, twins };
        for half in 0..mesh.half_edge_count() {
            let spoke = &mut mesh.spokes[mesh.corners[half as usize] as usize];
            if *spoke == NONE || mesh.twins[half as usize] == NONE {
                *spoke = half;
            }
        }
        mesh
    }

    pub fn reserve(&mut self, vertices: usize) {
        self.points.reserve(vertices);
        self.spokes.reserve(vertices);
        self.corners.reserve(6 * vertices);
        self.twins.reserve(6 * vertices);
    }

    pub fn shrink_to_fit(&mut self) {
        self.points.shrink_to_fit();
        self.spokes.shrink_to_fit();
        self.corners.shrink_to_fit();
        self.twins.shrink_to_fit();
    }

    pub fn triangle_count(&self) -> usize {
        self.corners.len() / 3
    }

    pub fn half_edge_count(&self) -> u32 {
        self.corners.len() as u32
    }

    #[inline(always)]
    pub fn triangle(&self, triangle: u32) -> [u32; 3] {
        self.corners.as_chunks().0[triangle as usize]
    }

    /// The start, the end, and the corner opposite.
    #[inline(always)]
    pub fn around(&self, half: u32) -> [u32; 3] {
        [self.from(half), self.to(half), self.apex(half)]
    }

    #[inline(always)]
    pub fn from(&self, half: u32) -> u32 {
        self.corners[half as usize]
    }

    #[inline(always)]
    pub fn to(&self, half: u32) -> u32 {
        self.from(next(half))
    }

    #[inline(always)]
    pub fn apex(&self, half: u32) -> u32 {
        self.from(previous(half))
    }

    /// The same edge in the triangle beside; `None` on the boundary.
    #[inline(always)]
    pub fn twin(&self, half: u32) -> Option<u32> {
        Some(self.twins[half as usize]).filter(|&twin| twin != NONE)
    }

    /// A half-edge that starts at `vertex`: on the boundary, the one along it.
    #[inline(always)]
    pub fn spoke(&self, vertex: u32) -> u32 {
        self.spokes[vertex as usize]
    }

    pub fn is_on_boundary(&self, vertex: u32) -> bool {
        self.twin(self.spoke(vertex)).is_none()
    }

    /// The half-edges that start at `vertex`, anticlockwise: one in each triangle there.
    #[inline(always)]
    pub fn star(&self, vertex: u32) -> impl Iterator<Item = u32> + '_ {
        let first = self.spoke(vertex);
        std::iter::successors(Some(first), move |&half| self.twin(previous(half)).filter(|&half| half != first))
    }

    #[inline(always)]
    pub fn point(&self, vertex: u32) -> DVec2 {
        self.points[vertex as usize]
    }

    #[inline(always)]
    fn is_anticlockwise(&self, [a, b, c]: [u32; 3]) -> bool {
        is_anticlockwise(self.point(a), self.point(b), self.point(c))
    }

    pub fn is_flat(&self, triangle: u32) -> bool {
        let [a, b, c] = self.triangle(triangle).map(|vertex| self.point(vertex));
        !is_well_oriented(a, b, c)
    }

    /// Whether `point` lies strictly on the inner side of a half-edge.
    #[inline(always)]
    pub fn faces(&self, half: u32, point: DVec2) -> bool {
        is_anticlockwise(self.point(self.from(half)), self.point(self.to(half)), point)
    }

    /// Adds a vertex that no triangle uses yet.
    pub fn add_vertex(&mut self, point: DVec2) -> u32 {
        self.points.push(point);
        self.spokes.push(NONE);
        self.points.len() as u32 - 1
    }

    /// Sets a triangle's corners, and the twins of the half-edges that start at them.
    #[inline(always)]
    fn set(&mut self, triangle: u32, corners: [u32; 3], twins: [u32; 3]) {
        self.corners.as_chunks_mut().0[triangle as usize] = corners;
        self.twins.as_chunks_mut().0[triangle as usize] = twins;
    }

    /// Tells the world outside some rebuilt triangles that an edge of their rim is now `half`.
    #[inline(always)]
    fn announce(&mut self, half: u32, rebuilt: [u32; 2]) {
        let (vertex, twin) = (self.from(half) as usize, self.twins[half as usize]);
        if twin != NONE {
            self.twins[twin as usize] = half;
        }
        if rebuilt.contains(&(self.spokes[vertex] / 3)) {
            self.spokes[vertex] = half;
        }
    }

    fn add_triangle(&mut self) -> u32 {
        self.corners.extend([NONE; 3]);
        self.twins.extend([NONE; 3]);
        self.triangle_count() as u32 - 1
    }

    /// Joins a new vertex that lies strictly inside a triangle to its corners.
    pub fn split_triangle(&mut self, triangle: u32, vertex: u32) {
        let rim = [0, 1, 2].map(|k| (self.from(3 * triangle + k), self.twins[(3 * triangle + k) as usize]));
        let parts = [triangle, self.add_triangle(), self.add_triangle()];
        self.fan(vertex, &parts, &rim, None, [triangle; 2]);
    }

    pub fn can_split_edge(&self, half: u32, point: DVec2) -> bool {
        [half]
            .into_iter()
            .chain(self.twin(half))
            .all(|half| self.faces(next(half), point) && self.faces(previous(half), point))
    }

    /// Replaces an edge by two through a new vertex. On the boundary, the vertex must be on that.
    pub fn split_edge(&mut self, half: u32, vertex: u32) {
        let rim = |half: u32| (self.from(half), self.twins[half as usize]);
        let (first, second, start) = (rim(next(half)), rim(previous(half)), self.from(half));
        match self.twin(half) {
            Some(twin) => {
                let rim = [first, second, rim(next(twin)), rim(previous(twin))];
                let parts = [half / 3, self.add_triangle(), twin / 3, self.add_triangle()];
                self.fan(vertex, &parts, &rim, None, [half / 3, twin / 3]);
            }
            None => {
                let parts = [half / 3, self.add_triangle()];
                self.fan(vertex, &parts, &[first, second], Some(start), [half / 3; 2]);
                self.spokes[start as usize] = 3 * parts[1] + 2;
            }
        }
    }

    /// Makes `parts` the triangles from `hub` to each rim edge, given by its start and its twin. The
    /// fan closes on itself unless it has an `end`.
    #[inline(always)]
    fn fan(&mut self, hub: u32, parts: &[u32], rim: &[(u32, u32)], end: Option<u32>, rebuilt: [u32; 2]) {
        let last = parts.len() - 1;
        for (i, &(start, twin)) in rim.iter().enumerate() {
            let (before, after) = (if i == 0 { last } else { i - 1 }, if i == last { 0 } else { i + 1 });
            let (open_start, open_end) = (i == 0 && end.is_some(), end.filter(|_| i == last));
            let twins = [
                if open_start { NONE } else { 3 * parts[before] + 2 },
                twin,
                if open_end.is_some() { NONE } else { 3 * parts[after] },
            ];
            self.set(parts[i], [hub, start, open_end.unwrap_or(rim[after].0)], twins);
            self.announce(3 * parts[i] + 1, rebuilt);
        }
        self.spokes[hub as usize] = 3 * parts[0];
    }

    /// Whether the two triangles at an inner edge make a clearly convex quadrilateral.
    #[inline(always)]
    pub fn can_flip(&self, half: u32, twin: u32) -> bool {
        let ([a, b, c], d) = (self.around(half), self.apex(twin));
        let [a, b, c, d] = [self.point(a), self.point(b), self.point(c), self.point(d)];
        is_well_oriented(c, a, d) && is_well_oriented(c, d, b)
    }

    /// Swaps an inner edge for the other diagonal. Both triangles then start at what was the apex of
    /// `half`, and the two half-edges opposite it are returned.
    #[inline(always)]
    pub fn flip(&mut self, half: u32, twin: u32) -> [u32; 2] {
        let ([a, b, c], d) = (self.around(half), self.apex(twin));
        let [bc, ca, ad, db] =
            [next(half), previous(half), next(twin), previous(twin)].map(|half| self.twins[half as usize]);
        let (left, right) = (half / 3, twin / 3);
        self.set(left, [c, a, d], [ca, ad, 3 * right]);
        self.set(right, [c, d, b], [3 * left + 2, db, bc]);
        for half in [3 * left, 3 * left + 1, 3 * right + 1, 3 * right + 2] {
            self.announce(half, [left, right]);
        }
        [3 * left + 1, 3 * right + 1]
    }
}
