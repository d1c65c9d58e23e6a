//! Upper bounds on the surface's derivatives over any box in a span.

use std::sync::OnceLock;

use glam::DVec2;
use loftsman_spline::Patch;

use super::derivatives::DerivativeBounds;
use crate::model::Side;
use crate::tessellate::chart::Chart;

/// Leibniz's rule overestimates a rational patch's derivatives more as its weights differ more, so
/// a patch is halved until they are within this ratio.
const WEIGHT_SPREAD: f64 = 1.5;

/// A part is halved again if its second derivatives fell by this factor the last time.
const UNEVEN: f64 = 1.5;

/// No narrower part is halved: a parameter near 1 has too few digits left.
const NARROWEST: f64 = 1e-12;

/// A part of a span, in the span's own unit square.
#[derive(Clone, Copy, Default)]
struct Node {
    derivatives: DerivativeBounds,
    low: DVec2,
    high: DVec2,
    /// The first of its two halves, which are stored together, and the axis that parts them.
    halves: Option<(u32, usize)>,
    /// For each axis, whether the last halving along it changed little, so that more would not pay.
    is_even: [bool; 2],
}

/// For each span of a chart that a proof has touched, the nodes that every proof starts from, with the whole span last.
#[derive(Default)]
pub(in crate::tessellate) struct SpanDerivatives(OnceLock<Box<[FirstNodes]>>);

type FirstNodes = OnceLock<Box<[Node]>>;

/// Derivative bounds for the spans of a chart, by each span's own parameters. They are made more
/// local as they are asked for.
pub(super) struct DerivativeTree<'a> {
    chart: &'a Chart,
    shared: &'a SpanDerivatives,
    nodes: Vec<Node>,
    /// For each span, one more than the index of its node, or 0 until that is needed.
    roots: Vec<u32>,
}

impl<'a> DerivativeTree<'a> {
    pub fn new(chart: &'a Chart, shared: &'a SpanDerivatives) -> Self {
        Self { chart, shared, nodes: Vec::new(), roots: Vec::new() }
    }

    #[inline(always)]
    fn root(&mut self, span: usize) -> usize {
        match self.roots.get(span) {
            Some(&root) if root > 0 => root as usize - 1,
            _ => self.add_span(span),
        }
    }

    #[cold]
    fn add_span(&mut self, span: usize) -> usize {
        let (chart, first) = (self.chart, self.nodes.len() as u32);
        let spans = self.shared.0.get_or_init(|| chart.patches.iter().map(|_| OnceLock::new()).collect());
        let nodes = spans[span].get_or_init(|| {
            let mut tree = Self::new(chart, self.shared);
            let whole = tree.build(&chart.patches[span], DVec2::ZERO, DVec2::ONE);
            tree.nodes.into_iter().chain([whole]).collect()
        });
        let moved = |node: &Node| Node { halves: node.halves.map(|(halves, axis)| (first + halves, axis)), ..*node };
        self.nodes.extend(nodes.iter().map(moved));
        self.roots.resize(chart.patches.len(), 0);
        self.roots[span] = self.nodes.len() as u32;
        self.nodes.len() - 1
    }

    fn build(&mut self, patch: &Patch, low: DVec2, high: DVec2) -> Node {
        let need = |axis: usize| match (high - low)[axis] {
            width if width < NARROWEST => 0.0,
            // The net of a high degree is far rougher than its surface, until it has been halved.
            width if patch.degree[axis] as f64 * width > 3.0 => f64::INFINITY,
            _ => weight_spread(patch, axis),
        };
        let needs = [need(0), need(1)];
        let axis = usize::from(needs[1] > needs[0]);
        if needs[axis] <= WEIGHT_SPREAD {
            let is_even = [0, 1].map(|axis| (high - low)[axis] < 1.0 && !self.nears_pole(axis, low, high));
            return Node {
                derivatives: DerivativeBounds::of(patch.lowered(self.chart.is_linear), self.chart.rational, high - low),
                low,
                high,
                halves: None,
                is_even,
            };
        }
        let (half, step) = (DVec2::AXES[axis] / 2.0, DVec2::AXES[axis] * (high - low) / 2.0);
        let first = self.build(&patch.part(DVec2::ZERO, 1.0 - half), low, high - step);
        let second = self.build(&patch.part(half, DVec2::ONE), low + step, high);
        let mut derivatives = first.derivatives;
        derivatives.raise(&second.derivatives);
        self.nodes.extend([first, second]);
        Node { derivatives, low, high, halves: Some((self.nodes.len() as u32 - 2, axis)), ..Node::default() }
    }

    fn nears_pole(&self, axis: usize, low: DVec2, high: DVec2) -> bool {
        let sides = [[Side::Left, Side::Right], [Side::Bottom, Side::Top]][axis];
        let [start, end] = sides.map(|side| self.chart.pole_at(side.point(0.5)).exists());
        (start && low[axis] == 0.0) || (end && high[axis] == 1.0)
    }

    /// The bounds over the whole of a span.
    #[inline(always)]
    pub fn span(&mut self, span: usize) -> &DerivativeBounds {
        let root = self.root(span);
        &self.nodes[root].derivatives
    }

    /// The bounds over a box within a span.
    pub fn over(&mut self, span: usize, low: DVec2, high: DVec2) -> DerivativeBounds {
        let (mut derivatives, root) = (DerivativeBounds::default(), self.root(span));
        self.gather(&self.chart.patches[span], root, low, high, &mut derivatives);
        derivatives
    }

    fn gather(&mut self, patch: &Patch, index: usize, low: DVec2, high: DVec2, derivatives: &mut DerivativeBounds) {
        let node = &self.nodes[index];
        let is_inside = low.cmple(node.low).all() && node.high.cmple(high).all();
        let halves = if is_inside { None } else { node.halves.or_else(|| self.halve(patch, index, high - low)) };
        let Some((first, axis)) = halves else { return derivatives.raise(&self.nodes[index].derivatives) };
        let middle = self.nodes[first as usize].high[axis];
        if low[axis] < middle {
            self.gather(patch, first as usize, low, high, derivatives);
        }
        if high[axis] > middle || low[axis] >= middle {
            self.gather(patch, first as usize + 1, low, high, derivatives);
        }
    }

    /// Halves a leaf that is much larger than the box that was asked about, if that may pay.
    fn halve(&mut self, patch: &Patch, index: usize, wanted: DVec2) -> Option<(u32, usize)> {
        let node = self.nodes[index];
        let width = node.high - node.low;
        let excess = |axis: usize| {
            if node.is_even[axis] || width[axis] < NARROWEST { 0.0 } else { width[axis] / wanted[axis].max(NARROWEST) }
        };
        let axis = usize::from(excess(1) > excess(0));
        if excess(axis) <= 2.0 {
            return None;
        }
        let step = DVec2::AXES[axis] * width / 2.0;
        for (low, high) in [(node.low, node.high - step), (node.low + step, node.high)] {
            let mut half = Node {
                derivatives: DerivativeBounds::of(
                    patch.part(low, high).lowered(self.chart.is_linear),
                    self.chart.rational,
                    high - low,
                ),
                low,
                high,
                halves: None,
                ..node
            };
            let (old, new) = (&node.derivatives.0, &half.derivatives.0);
            half.is_even[axis] = !self.nears_pole(axis, low, high)
                && [(2, 0), (1, 1), (0, 2)].iter().all(|&(a, b)| old[a][b] <= UNEVEN * new[a][b]);
            self.nodes.push(half);
        }
        self.nodes[index].halves = Some((self.nodes.len() as u32 - 2, axis));
        self.nodes[index].halves
    }
}

/// The greatest ratio of two weights on one line along `axis`.
fn weight_spread(patch: &Patch, axis: usize) -> f64 {
    let spread = |line: usize| {
        let weights = (0..=patch.degree[axis]).map(|i| patch.at(axis, i, line).w);
        weights.clone().fold(0.0, f64::max) / weights.fold(f64::INFINITY, f64::min)
    };
    (0..=patch.degree[1 - axis]).map(spread).fold(1.0, f64::max)
}
