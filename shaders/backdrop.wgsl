// The wall and floor behind the model, with its shadow.

// Red is how much of the key lamp is hidden, and green how much of the sky.
@group(1) @binding(2) var floor_shadow: texture_2d<f32>;
@group(1) @binding(3) var smooth_sampler: sampler;

override casts_shadow: bool;

// Half the width of the floor's texture; `FLOOR_REACH` in occlusion.rs.
const FLOOR_REACH = 2.0;

struct Varyings {
    @builtin(position) clip: vec4<f32>,
    @location(0) screen: vec2<f32>,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Varyings {
    let screen = vec2(f32(index & 1u), f32(index >> 1u)) * 4.0 - 1.0;
    return Varyings(vec4(screen, 0.0, 1.0), screen);
}

fn shadow(screen: vec2<f32>) -> vec2<f32> {
    let through = place_at(screen);
    let start = to_studio(through + frame.origin.xyz);
    let back = to_studio(towards_eye(through));
    let on_floor = start.xy - back.xy * (start.z - frame.floor_height) / max(back.z, 1e-6);
    let hidden = textureSampleLevel(floor_shadow, smooth_sampler, on_floor / (2.0 * FLOOR_REACH) + 0.5, 0.0).rg;
    let is_above = back.z > 0.0 && (frame.eye.w == 0.0 || to_studio(frame.eye.xyz + frame.origin.xyz).z > frame.floor_height);
    // The texture holds square roots, which keeps steps out of the faint rim.
    return select(vec2(0.0), hidden * hidden, is_above && casts_shadow);
}

@fragment
fn fragment(in: Varyings) -> @location(0) vec4<f32> {
    let hidden = shadow(in.screen);
    let light = 1.0 - hidden.r * vec3(0.45, 0.43, 0.40) - hidden.g * vec3(0.53, 0.54, 0.55);
    if frame.background.a > 0.0 {
        return vec4(encode(frame.background.rgb * light), 1.0);
    }
    let off_centre = (in.screen - vec2(-0.1, -0.35)) * vec2(0.62, 0.72);
    let glow = exp(-dot(off_centre, off_centre) * 1.35);
    let colour = mix(vec3(0.006, 0.014, 0.028), vec3(0.095, 0.17, 0.245), glow) * light;
    // Half a step of noise hides the bands of so slow a gradient.
    let pixel = vec2<u32>(in.clip.xy);
    let noise = f32((pixel.x * 193u + pixel.y * 146u) & 255u) / 255.0 - 0.5;
    return vec4(encode_data(srgb_from_linear(colour) + noise / 255.0), 1.0);
}
