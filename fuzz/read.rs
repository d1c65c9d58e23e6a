//! No bytes may make reading or stitching panic or hang. The files in the corpus choose the reader.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(model) = loftsman::parse(bytes, "file") {
        std::hint::black_box(model.free_edges());
    }
});
