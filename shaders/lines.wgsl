// Overlays: each line is a strip with round ends, and a dot is a line of no length.

// Two texels for each: `Line` in lines.rs.
@group(2) @binding(0) var lines: texture_2d<u32>;

// How strongly this pass draws: fully where a line is in front, faintly where it is hidden.
override opacity: f32;
// Linear.
override red: f32;
override green: f32;
override blue: f32;
// In pixels.
override line_radius: f32;
override dot_radius: f32;

// Between these sizes in pixels a part's edges fade in. On a smaller one they would hide its faces.
const FADING = vec2(8.0, 20.0);

struct Varyings {
    @builtin(position) clip: vec4<f32>,
    // In pixels from the line's start, along it and across it, times w.
    @location(0) place: vec3<f32>,
    @location(1) @interpolate(flat, either) length_and_radius: vec2<f32>,
    @location(2) @interpolate(flat, either) strength: f32,
}

// Reverse depth puts the near plane where z equals w.
fn clipped(point: vec4<f32>, other: vec4<f32>) -> vec4<f32> {
    let beyond = point.z - point.w;
    return select(point, mix(point, other, beyond / (beyond - (other.z - other.w))), beyond > 0.0 && other.z < other.w);
}

// A few pixels nearer, so that a line on its surface shows.
fn lifted(position: vec3<f32>) -> vec4<f32> {
    let place = position - frame.origin.xyz;
    return frame.clip_from_place * vec4(place + towards_eye(place) * (pixel_at(place) * 5.0 * frame.line_scale), 1.0);
}

@vertex
fn vertex(@builtin(vertex_index) number: u32, @builtin(instance_index) instance: u32) -> Varyings {
    // Two triangles, of the corners 0, 1, 2 and 1, 2, 3.
    let index = number % 3u + number / 3u % 2u;
    let words = textureLoad(lines, in_table(number / 6u * 2u), 0);
    let motion = motion_of(words.w + instance);
    let start = moved(motion, bitcast<vec3<f32>>(words.xyz));
    let more = bitcast<vec4<f32>>(textureLoad(lines, in_table(number / 6u * 2u + 1u), 0));
    let end = moved(motion, more.xyz);
    let size = length(turned(motion, vec3(more.w, 0.0, 0.0))) / (pixel_at(start - frame.origin.xyz) * frame.line_scale);
    let strength = select(1.0, smoothstep(FADING.x, FADING.y, size), more.w > 0.0);
    if strength == 0.0 {
        return Varyings(vec4(0.0, 0.0, 2.0, 1.0), start, vec2(0.0), 0.0);
    }
    let first = lifted(start);
    let second = lifted(end);
    let a = clipped(first, second);
    let b = clipped(second, first);
    let run = (b.xy / b.w - a.xy / a.w) * frame.size / 2.0;
    let along = select(vec2(1.0, 0.0), normalize(run), length(run) > 1e-3);
    let radius = select(line_radius, dot_radius, all(start == end)) * frame.line_scale;

    let is_end = (index & 1u) == 1u;
    let margin = vec2(select(-1.0, 1.0, is_end), f32(index & 2u) - 1.0) * (radius + 1.0);
    var clip = select(a, b, is_end);
    let shift = (along * margin.x + vec2(-along.y, along.x) * margin.y) * 2.0 / frame.size;
    clip = vec4(clip.xy + shift * clip.w, clip.zw);
    let place = margin + vec2(select(0.0, length(run), is_end), 0.0);
    return Varyings(clip, vec3(place, 1.0) * clip.w, vec2(length(run), radius), strength);
}

@fragment
fn fragment(in: Varyings) -> @location(0) vec4<f32> {
    let place = in.place.xy / in.place.z;
    let away = distance(place, vec2(clamp(place.x, 0.0, in.length_and_radius.x), 0.0));
    let cover = saturate(in.length_and_radius.y + 0.5 - away) * opacity * in.strength;
    return vec4(encode(vec3(red, green, blue)) * cover, cover);
}
