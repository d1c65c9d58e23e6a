//! Stable sorts by a closure. The standard library's are compiled anew for each closure, some kilobytes apiece, so
//! with `slim` all share one sort of indices.

use std::cmp::Ordering;

pub(crate) trait Sort<T> {
    /// As [`slice::sort_by`].
    fn order_by(&mut self, compare: impl FnMut(&T, &T) -> Ordering);

    /// As [`slice::sort_by_key`].
    fn order_by_key<K: Ord>(&mut self, mut key: impl FnMut(&T) -> K) {
        self.order_by(|a, b| key(a).cmp(&key(b)));
    }
}

impl<T> Sort<T> for [T] {
    fn order_by(&mut self, compare: impl FnMut(&T, &T) -> Ordering) {
        if cfg!(feature = "slim") { by_indices(self, compare) } else { self.sort_by(compare) }
    }
}

fn by_indices<T>(items: &mut [T], mut compare: impl FnMut(&T, &T) -> Ordering) {
    for (place, other) in swaps(items.len(), &mut |a, b| compare(&items[a], &items[b])).into_iter().enumerate() {
        items.swap(place, other);
    }
}

/// For each place in turn, the one to swap it with.
#[inline(never)]
fn swaps(count: usize, compare: &mut dyn FnMut(usize, usize) -> Ordering) -> Vec<usize> {
    let mut sources: Vec<_> = (0..count).collect();
    sources.sort_by(|&a, &b| compare(a, b));
    // `places` has where each item is by now, and `items` which one is in each place.
    let (mut places, mut items): (Vec<_>, Vec<_>) = ((0..count).collect(), (0..count).collect());
    for (place, source) in sources.iter_mut().enumerate() {
        *source = places[*source];
        items[*source] = items[place];
        places[items[place]] = *source;
    }
    sources
}

#[cfg(test)]
mod tests {
    #[test]
    fn sorting_by_indices_is_the_standard_stable_sort() {
        let mut random = fastrand::Rng::with_seed(1);
        for count in 0..200 {
            let mut found: Vec<_> = (0..count).map(|place| (random.u8(..9), place)).collect();
            let mut right = found.clone();
            right.sort_by_key(|item| item.0);
            super::by_indices(&mut found, |a, b| a.0.cmp(&b.0));
            assert_eq!(found, right);
        }
    }
}
