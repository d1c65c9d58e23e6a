//! A bounding volume hierarchy over numbered boxes.

use glam::DVec3;

use super::Bounds;

const LEAF_SIZE: usize = 4;

/// A bounding volume hierarchy, which finds boxes by their places in a list.
#[derive(Clone, Debug)]
pub struct BoxTree {
    /// A complete binary tree: node `n` has the children `2n + 1` and `2n + 2`, which halve its items.
    nodes: Vec<Bounds>,
    items: Vec<(Bounds, u32)>,
}

impl BoxTree {
    /// Over these boxes.
    pub fn new(boxes: impl IntoIterator<Item = Bounds>) -> Self {
        Self::stretched(boxes, DVec3::ONE)
    }

    /// For a space such as the uv plane, whose axes stand for these lengths.
    pub fn stretched(boxes: impl IntoIterator<Item = Bounds>, scale: DVec3) -> Self {
        let mut items: Vec<(Bounds, u32)> = boxes.into_iter().zip(0..).collect();
        let leaves = items.len().div_ceil(LEAF_SIZE).next_power_of_two();
        let mut nodes = vec![Bounds::EMPTY; 2 * leaves];
        build(&mut nodes, 0, &mut items, scale);
        Self { nodes, items }
    }

    /// Calls `visit` with the number of every box that overlaps `query`.
    pub fn overlapping(&self, query: &Bounds, mut visit: impl FnMut(usize)) {
        self.descend(0, &self.items, &|bounds| bounds.overlaps(query), &mut visit);
    }

    /// The same for every box that `meets` holds for. It has to hold for any box round such a one, too.
    pub fn matching(&self, meets: impl Fn(&Bounds) -> bool, mut visit: impl FnMut(usize)) {
        self.descend(0, &self.items, &meets, &mut visit);
    }

    fn descend(
        &self,
        node: usize,
        items: &[(Bounds, u32)],
        meets: &impl Fn(&Bounds) -> bool,
        visit: &mut impl FnMut(usize),
    ) {
        crate::work::count(1);
        if !meets(&self.nodes[node]) {
            return;
        }
        if items.len() <= LEAF_SIZE {
            items.iter().filter(|item| meets(&item.0)).for_each(|item| visit(item.1 as usize));
            return;
        }
        let (low, high) = items.split_at(items.len() / 2);
        self.descend(2 * node + 1, low, meets, visit);
        self.descend(2 * node + 2, high, meets, visit);
    }

    /// The least `distance(item)` over all items, where no item is nearer to `point` than its box.
    /// The search ends early with any distance of `enough` or less.
    pub fn nearest(&self, point: DVec3, enough: f64, mut distance: impl FnMut(usize) -> f64) -> f64 {
        let mut best = f64::INFINITY;
        let mut stack = smallvec::SmallVec::<[_; 32]>::new();
        stack.push((0.0, 0, &self.items[..]));
        while let Some((gap, node, items)) = stack.pop() {
            if gap >= best * best {
                continue;
            }
            if items.len() <= LEAF_SIZE {
                for (bounds, item) in items {
                    if bounds.distance_squared(point) < best * best {
                        best = best.min(distance(*item as usize));
                        if best <= enough {
                            return best;
                        }
                    }
                }
                continue;
            }
            let (low, high) = items.split_at(items.len() / 2);
            let child = |node: usize, items| (self.nodes[node].distance_squared(point), node, items);
            let (low, high) = (child(2 * node + 1, low), child(2 * node + 2, high));
            stack.extend(if low.0 <= high.0 { [high, low] } else { [low, high] });
        }
        best
    }
}

fn build(nodes: &mut [Bounds], node: usize, items: &mut [(Bounds, u32)], scale: DVec3) {
    if items.len() <= LEAF_SIZE {
        nodes[node] = items.iter().fold(Bounds::EMPTY, |all, item| all.union(item.0));
        return;
    }
    let centres = Bounds::around(items.iter().map(|item| item.0.centre()));
    let axis = ((centres.max - centres.min) * scale).max_position();
    let (half, along) = (items.len() / 2, |bounds: &Bounds| bounds.min.as_ref()[axis] + bounds.max.as_ref()[axis]);
    items.select_nth_unstable_by(half, |a, b| along(&a.0).total_cmp(&along(&b.0)));
    let (low, high) = items.split_at_mut(half);
    build(nodes, 2 * node + 1, low, scale);
    build(nodes, 2 * node + 2, high, scale);
    nodes[node] = nodes[2 * node + 1].union(nodes[2 * node + 2]);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn searches_agree_with_trying_every_box() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut point = || DVec3::new(rng.f64(), rng.f64(), rng.f64());
        for count in [0, 1, 4, 5, 9, 33, 500] {
            let points: Vec<_> = (0..count).map(|_| point()).collect();
            let tree = BoxTree::new(points.iter().map(|&p| Bounds::around([p])));
            let probe = point();
            let nearest = points.iter().map(|p| p.distance(probe)).fold(f64::INFINITY, f64::min);
            assert_eq!(tree.nearest(probe, 0.0, |i| points[i].distance(probe)), nearest);

            let mut found = 0;
            tree.overlapping(&Bounds::around([probe]).grown(0.3), |_| found += 1);
            assert_eq!(found, points.iter().filter(|&&p| (p - probe).abs().max_element() <= 0.3).count());

            let (end, mut near) = (point(), Vec::new());
            let capsule = crate::Capsule::around([probe, end].into_iter(), 0.1);
            tree.matching(|bounds| capsule.may_meet_box(bounds), |index| near.push(index));
            for (index, &point) in points.iter().enumerate() {
                let distance = super::super::nearest::nearest_on_segment(point, probe, end).distance(point);
                assert!(if near.contains(&index) { distance < 0.25 } else { distance > 0.1 });
            }
        }
    }
}
