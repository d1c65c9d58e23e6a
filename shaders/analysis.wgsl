// The colours that show what a surface is like: stripes, scales and faces.

// What has no value on the scale, in sRGB.
const NO_VALUE = vec3(0.5, 0.52, 0.46);

// A room of bright and dark rings, mirrored. The result is linear.
fn zebra(normal: vec3<f32>, to_eye: vec3<f32>) -> vec3<f32> {
    let phase = asin(clamp(dot(reflect(-to_eye, normal), frame.stripes.xyz), -1.0, 1.0)) * frame.stripes.w;
    let blur = max(length(vec2(dpdx(phase), dpdy(phase))), 1e-4);
    // The mean over the pixel, so that stripes too narrow to show turn grey.
    let ends = phase + vec2(-0.6, 0.6) * blur - floor(phase);
    let bright = 0.5 * floor(ends) + min(fract(ends), vec2(0.5));
    let share = saturate((bright.y - bright.x) / (1.2 * blur));
    return mix(vec3(0.012, 0.014, 0.018), vec3(0.92) * (0.6 + 0.4 * abs(dot(normal, to_eye))), share);
}

// In sRGB, as in the legend.
fn on_scale(value: f32) -> vec3<f32> {
    let place = saturate((value - frame.range.x) / (frame.range.y - frame.range.x)) * f32(RAMP_STEPS);
    let low = min(u32(place), RAMP_STEPS - 1u);
    return mix(frame.ramp[low].rgb, frame.ramp[low + 1u].rgb, place - f32(low));
}

// Just enough shade to show the form, so that a colour can still be found in the legend.
fn relief(colour: vec3<f32>, normal: vec3<f32>, to_eye: vec3<f32>) -> vec3<f32> {
    return linear_from_srgb(colour * (0.76 + 0.24 * sqrt(abs(dot(normal, to_eye)))));
}

// Steps of the golden angle keep neighbours' hues apart.
fn face_colour(face: u32) -> vec3<f32> {
    let hue = f32((face * 40503u) & 65535u) / 65536.0;
    let colour = 0.6 + 0.3 * cos(6.2831853 * (hue + vec3(0.0, 0.333, 0.667)));
    return colour * colour;
}
