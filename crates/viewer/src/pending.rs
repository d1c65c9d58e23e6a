//! A future that the window's own thread drives.

use std::pin::Pin;
use std::task::{Context, Poll, Waker};

pub(super) struct Pending<T> {
    future: Pin<Box<dyn Future<Output = T>>>,
    waker: Waker,
}

impl<T> Pending<T> {
    /// `waker` is woken whenever it can go on, and at once.
    pub fn new(waker: Waker, future: impl Future<Output = T> + 'static) -> Self {
        waker.wake_by_ref();
        Self { future: Box::pin(future), waker }
    }

    /// Takes it as far as it can go. Once this has given a value it must not be called again.
    pub fn advance(&mut self) -> Option<T> {
        match self.future.as_mut().poll(&mut Context::from_waker(&self.waker)) {
            Poll::Ready(value) => Some(value),
            Poll::Pending => None,
        }
    }
}
