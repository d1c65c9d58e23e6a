//! The `loftsman` command.

fn main() -> std::process::ExitCode {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    keep_large_blocks_off_the_heap();
    loftsman::cli::run(std::env::args_os()).into()
}

/// Left alone, glibc puts ever larger blocks on its heap, where they leave holes. This takes a fifth off the peak memory
/// of a plate with 10,000 holes. The heap also grows and shrinks in larger steps, which saves system calls.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[expect(unsafe_code, reason = "the standard library has no call for this")]
fn keep_large_blocks_off_the_heap() {
    use std::ffi::c_int;

    const M_TRIM_THRESHOLD: c_int = -1;
    const M_TOP_PAD: c_int = -2;
    const M_MMAP_THRESHOLD: c_int = -3;
    unsafe extern "C" {
        fn mallopt(parameter: c_int, value: c_int) -> c_int;
    }
    // SAFETY: this is its signature in glibc, and no other thread runs yet. A refusal changes nothing.
    unsafe {
        mallopt(M_MMAP_THRESHOLD, 128 << 10);
        mallopt(M_TRIM_THRESHOLD, 8 << 20);
        mallopt(M_TOP_PAD, 512 << 10);
    }
}
