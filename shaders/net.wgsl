// Control nets: each leg is a strip with round ends, and a point is a leg of no length.

// How strongly this pass draws: fully where the net is in front, faintly where it is hidden.
override opacity: f32;

struct Varyings {
    @builtin(position) clip: vec4<f32>,
    // In pixels from the leg's start, along it and across it, times w.
    @location(0) place: vec3<f32>,
    @location(1) @interpolate(flat, either) length_and_radius: vec2<f32>,
}

// Reverse depth puts the near plane where z equals w.
fn clipped(point: vec4<f32>, other: vec4<f32>) -> vec4<f32> {
    let beyond = point.z - point.w;
    return select(point, mix(point, other, beyond / (beyond - (other.z - other.w))), beyond > 0.0 && other.z < other.w);
}

@vertex
fn vertex(@builtin(vertex_index) index: u32, @location(0) start: vec3<f32>, @location(1) end: vec3<f32>) -> Varyings {
    let first = frame.clip_from_scene * vec4(start, 1.0);
    let second = frame.clip_from_scene * vec4(end, 1.0);
    let a = clipped(first, second);
    let b = clipped(second, first);
    let run = (b.xy / b.w - a.xy / a.w) * frame.size / 2.0;
    let along = select(vec2(1.0, 0.0), normalize(run), length(run) > 1e-3);
    let radius = select(0.6, 3.0, all(start == end)) * frame.line_scale;

    let is_end = (index & 1u) == 1u;
    let margin = vec2(select(-1.0, 1.0, is_end), f32(index & 2u) - 1.0) * (radius + 1.0);
    var clip = select(a, b, is_end);
    let shift = (along * margin.x + vec2(-along.y, along.x) * margin.y) * 2.0 / frame.size;
    // A little nearer, so that a net on its surface shows.
    clip = vec4(clip.xy + shift * clip.w, min(clip.z * 1.004, max(clip.w, clip.z)), clip.w);
    let place = margin + vec2(select(0.0, length(run), is_end), 0.0);
    return Varyings(clip, vec3(place, 1.0) * clip.w, vec2(length(run), radius));
}

@fragment
fn fragment(in: Varyings) -> @location(0) vec4<f32> {
    let place = in.place.xy / in.place.z;
    let away = distance(place, vec2(clamp(place.x, 0.0, in.length_and_radius.x), 0.0));
    let cover = saturate(in.length_and_radius.y + 0.5 - away) * opacity;
    return vec4(encode(vec3(0.95, 0.3, 0.03)) * cover, cover);
}
