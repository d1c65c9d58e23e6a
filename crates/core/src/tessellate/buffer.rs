//! Memory for a large mesh.

/// A zeroed buffer. Its pages are first touched by the threads that fill it.
pub(super) fn zeroed<T: bytemuck::Pod>(count: usize) -> Vec<T> {
    let mut buffer = bytemuck::zeroed_vec(count);
    prefer_huge_pages(bytemuck::cast_slice_mut(&mut buffer));
    buffer
}

/// Taking fresh memory 4 KiB at a time costs more than evaluating the grid that fills it. With this
/// advice the teapot at 400 segments is meshed in half the time.
#[cfg(target_os = "linux")]
#[expect(unsafe_code, reason = "there is no safe call for this")]
fn prefer_huge_pages(bytes: &mut [u8]) {
    const HUGE_PAGE: usize = 2 << 20;
    let Some(aligned) = bytes.get_mut(bytes.as_ptr().align_offset(HUGE_PAGE)..) else { return };
    let length = aligned.len() / HUGE_PAGE * HUGE_PAGE;
    if length > 0 {
        // SAFETY: the range lies inside a buffer that is borrowed exclusively, and this advice changes
        // neither its contents nor its mapping. If it is refused, nothing changes at all.
        _ = unsafe { rustix::mm::madvise(aligned.as_mut_ptr().cast(), length, rustix::mm::Advice::LinuxHugepage) };
    }
}

#[cfg(not(target_os = "linux"))]
fn prefer_huge_pages(_: &mut [u8]) {}
