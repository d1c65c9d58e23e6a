// What every pass knows of the picture. Positions are in scene units: the model's box is centred on
// the origin and has a diagonal of 2.

struct Frame {
    clip_from_scene: mat4x4<f32>,
    // x points right and z up, as the camera first saw the scene; the lamps stand still in this frame.
    studio_from_scene: mat4x4<f32>,
    // w is 1 for a perspective, and 0 if xyz is the direction towards a viewer infinitely far away.
    eye: vec4<f32>,
    // From the target to the middle of the picture's right edge, and of its top edge.
    half_width: vec4<f32>,
    half_height: vec4<f32>,
    target_point: vec4<f32>,
    // Linear. Alpha 0 asks for the studio's own backdrop.
    background: vec4<f32>,
    size: vec2<f32>,
    // Physical pixels for each pixel of line width.
    line_scale: f32,
    // The floor's height in the studio frame.
    floor_height: f32,
    shading: u32,
    flat_normals: u32,
    wireframe: u32,
    // Whether the target turns linear values into sRGB by itself.
    target_is_srgb: u32,
}

@group(0) @binding(0) var<uniform> frame: Frame;

const STUDIO = 0u;
const NORMALS = 1u;
const FACES = 2u;

fn to_studio(direction: vec3<f32>) -> vec3<f32> {
    return (frame.studio_from_scene * vec4(direction, 0.0)).xyz;
}

fn towards_eye(position: vec3<f32>) -> vec3<f32> {
    return normalize(frame.eye.xyz - position * frame.eye.w);
}

fn srgb_from_linear(colour: vec3<f32>) -> vec3<f32> {
    return select(1.055 * pow(max(colour, vec3(0.0)), vec3(1.0 / 2.4)) - 0.055, 12.92 * colour, colour <= vec3(0.0031308));
}

fn linear_from_srgb(colour: vec3<f32>) -> vec3<f32> {
    return select(pow((colour + 0.055) / 1.055, vec3(2.4)), colour / 12.92, colour <= vec3(0.04045));
}

// What to write for a linear colour.
fn encode(colour: vec3<f32>) -> vec3<f32> {
    return select(srgb_from_linear(colour), colour, frame.target_is_srgb != 0u);
}

// What to write so that the picture's bytes are 255 times `value`.
fn encode_data(value: vec3<f32>) -> vec3<f32> {
    return select(value, linear_from_srgb(value), frame.target_is_srgb != 0u);
}
