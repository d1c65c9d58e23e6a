// What every pass knows of the picture. Positions are in scene units: the model's box is centred on
// the origin and has a diagonal of 2. A place is a position less `frame.origin`, which keeps the
// digits that a close view needs.

// `RAMP_STEPS` in scale.rs.
const RAMP_STEPS = 32u;

struct Frame {
    clip_from_place: mat4x4<f32>,
    // x points right and z up, as the camera first saw the scene; the lamps stand still in this frame.
    studio_from_scene: mat4x4<f32>,
    origin: vec4<f32>,
    // w is 1 for a perspective, and 0 if xyz is the direction towards a viewer infinitely far away.
    eye: vec4<f32>,
    // From the target to the middle of the picture's right edge, and of its top edge.
    half_width: vec4<f32>,
    half_height: vec4<f32>,
    target_place: vec4<f32>,
    // Linear. Alpha 0 asks for the studio's own backdrop.
    background: vec4<f32>,
    // The axis of the zebra's rings, and how many there are in a radian.
    stripes: vec4<f32>,
    // The colour scale in sRGB, and the values at its ends.
    ramp: array<vec4<f32>, RAMP_STEPS + 1u>,
    range: vec2<f32>,
    size: vec2<f32>,
    // The first that is highlighted, and the one after the last.
    chosen_instances: vec2<u32>,
    // Physical pixels for each pixel of line width.
    line_scale: f32,
    // The floor's height in the studio frame.
    floor_height: f32,
    // How far along a ray the surface may be from the mesh.
    reach: f32,
    has_shadows: u32,
    wireframe: u32,
    // Whether the target turns linear values into sRGB by itself.
    target_is_srgb: u32,
    is_refined: u32,
    // As their part numbers it, or all ones for every face.
    chosen_face: u32,
}

@group(0) @binding(0) var<uniform> frame: Frame;

fn to_studio(direction: vec3<f32>) -> vec3<f32> {
    return (frame.studio_from_scene * vec4(direction, 0.0)).xyz;
}

fn towards_eye(place: vec3<f32>) -> vec3<f32> {
    return normalize(frame.eye.xyz - place * frame.eye.w);
}

// The place at the target's depth that shows at `screen`, which runs from -1 to 1 with y up.
fn place_at(screen: vec2<f32>) -> vec3<f32> {
    return frame.target_place.xyz + screen.x * frame.half_width.xyz + screen.y * frame.half_height.xyz;
}

// The size of a pixel at a place.
fn pixel_at(place: vec3<f32>) -> f32 {
    return 2.0 * length(frame.half_height.xyz) / frame.size.y * abs((frame.clip_from_place * vec4(place, 1.0)).w);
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
