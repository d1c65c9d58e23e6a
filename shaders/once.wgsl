// Shades each pixel once. `keep` does that at one sample, and `spread` hands the colours to the triangles at four.

// For each pixel, its sRGB colour with a tag of its face, and its depth.
@group(2) @binding(0) var kept: texture_2d<u32>;

// A neighbour's colour is taken if it fits as well as one that is this many pixels nearer or farther.
const WORST_FIT = 6.0;

// Never 0, which is where nothing was drawn.
fn tag(in: Varyings, is_front: bool) -> u32 {
    return 1u + (2u * (in.face + 37u * in.copy) + u32(is_front)) % 254u;
}

fn depth_of(place: vec3<f32>) -> f32 {
    return dot(place, cross(normalize(frame.half_width.xyz), normalize(frame.half_height.xyz)));
}

@fragment
fn keep(in: Varyings, @builtin(front_facing) is_front: bool) -> @location(0) vec2<u32> {
    let written = shade(in, is_front).rgb;
    let colour = select(written, srgb_from_linear(written), frame.target_is_srgb != 0u);
    // WebGL 2 has no `pack4x8unorm`.
    let bytes = vec3<u32>(saturate(colour) * 255.0 + 0.5);
    return vec2(bytes.r | (bytes.g << 8u) | (bytes.b << 16u) | (tag(in, is_front) << 24u), bitcast<u32>(depth_of(in.place)));
}

struct Fit {
    cost: f32,
    colour: u32,
}

// Along its own face the depth may change fast, as it does at an outline.
fn better(best: Fit, pixel: vec2<f32>, step: vec2<f32>, own_tag: u32, depth: f32, pixel_size: f32) -> Fit {
    let found = textureLoad(kept, vec2<u32>(clamp(pixel + step, vec2(0.0), frame.size - 1.0)), 0).xy;
    let apart = abs(bitcast<f32>(found.y) - depth) / pixel_size;
    let cost = select(1.0 + apart, 0.05 * apart, found.x >> 24u == own_tag) + 0.5 * dot(step, step);
    let is_better = found.x != 0u && cost < best.cost;
    return Fit(select(best.cost, cost, is_better), select(best.colour, found.x, is_better));
}

@fragment
fn spread(in: Varyings, @builtin(front_facing) is_front: bool) -> @location(0) vec4<f32> {
    let own_tag = tag(in, is_front);
    let depth = depth_of(in.place);
    let size = pixel_at(in.place);
    // What lies wholly between the pixels' centres is a plain grey.
    var best = Fit(WORST_FIT, 0x909090u);
    best = better(best, in.clip.xy, vec2(0.0, 0.0), own_tag, depth, size);
    best = better(best, in.clip.xy, vec2(1.0, 0.0), own_tag, depth, size);
    best = better(best, in.clip.xy, vec2(-1.0, 0.0), own_tag, depth, size);
    best = better(best, in.clip.xy, vec2(0.0, 1.0), own_tag, depth, size);
    best = better(best, in.clip.xy, vec2(0.0, -1.0), own_tag, depth, size);
    return vec4(encode_data(unpack4x8unorm(best.colour).rgb), 1.0);
}
