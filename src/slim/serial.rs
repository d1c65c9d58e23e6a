//! rayon's loops as plain iterators. rayon itself runs with no threads, but its splitting is compiled anew for each loop.

pub(crate) fn join<A, B>(first: impl FnOnce() -> A, second: impl FnOnce() -> B) -> (A, B) {
    (first(), second())
}

pub(crate) fn scope<T>(work: impl FnOnce(()) -> T) -> T {
    work(())
}

pub(crate) mod prelude {
    use std::slice::{ChunkBy, Iter, IterMut, Windows};

    pub(crate) trait SerialSlice<T>: AsRef<[T]> + AsMut<[T]> {
        fn par_iter(&self) -> Iter<'_, T> {
            self.as_ref().iter()
        }

        fn par_iter_mut(&mut self) -> IterMut<'_, T> {
            self.as_mut().iter_mut()
        }

        fn par_windows(&self, size: usize) -> Windows<'_, T> {
            self.as_ref().windows(size)
        }

        fn par_chunk_by<F: FnMut(&T, &T) -> bool>(&self, goes_on: F) -> ChunkBy<'_, T, F> {
            self.as_ref().chunk_by(goes_on)
        }

        fn par_sort_unstable(&mut self)
        where
            T: Ord,
        {
            self.as_mut().sort_unstable();
        }
    }

    impl<T> SerialSlice<T> for [T] {}

    pub(crate) trait SerialIterator: IntoIterator + Sized {
        fn into_par_iter(self) -> Self::IntoIter {
            self.into_iter()
        }

        fn par_bridge(self) -> Self {
            self
        }

        fn with_min_len(self, _: usize) -> Self {
            self
        }

        fn flat_map_iter<U: IntoIterator>(self, each: impl FnMut(Self::Item) -> U) -> impl Iterator<Item = U::Item> {
            self.into_iter().flat_map(each)
        }

        fn map_with<S, U>(self, mut state: S, each: impl Fn(&mut S, Self::Item) -> U) -> impl Iterator<Item = U> {
            self.into_iter().map(move |item| each(&mut state, item))
        }

        fn reduce_with(self, join: impl FnMut(Self::Item, Self::Item) -> Self::Item) -> Option<Self::Item> {
            self.into_iter().reduce(join)
        }
    }

    impl<I: IntoIterator> SerialIterator for I {}
}
