// The model's triangles.

// `Shading` and `Normals` in picture.rs.
override shading: u32;
const STUDIO = 0u;
const NORMALS = 1u;
const FACES = 2u;
const ZEBRA = 3u;
const GAUSSIAN = 4u;
const MEAN = 5u;
const ERROR = 6u;
const DRAFT = 7u;
const RADIUS = 8u;

override normals: u32;
const EXACT = 0u;
const FLAT = 2u;

// `Layer` in surface.rs.
override layer: u32;
const EVERYTHING = 0u;
const CLEAR = 2u;

// `ON_CAP` in surface.rs.
fn is_cap(uv: vec2<f32>) -> bool {
    return uv.x < -500.0;
}

struct Varyings {
    @builtin(position) clip: vec4<f32>,
    @location(0) @interpolate(perspective, centroid) place: vec3<f32>,
    @location(1) @interpolate(perspective, centroid) normal: vec3<f32>,
    @location(2) @interpolate(perspective, centroid) uv: vec2<f32>,
    // Barycentric coordinates, if each triangle has its own three vertices, as for a wireframe.
    @location(3) corner: vec3<f32>,
    @location(4) @interpolate(flat, either) face: u32,
    // The first two at the pixel's centre. Differences of the others jump along a triangle's edge.
    @location(5) central_place: vec3<f32>,
    @location(6) central_normal: vec3<f32>,
    @location(7) @interpolate(flat, either) copy: u32,
}

@vertex
fn vertex(
    @builtin(vertex_index) index: u32,
    @builtin(instance_index) instance: u32,
    @location(0) position: vec3<f32>,
    @location(1) own_normal: vec3<f32>,
    @location(2) uv: vec2<f32>,
    @location(3) face: u32,
    @location(4) first_copy: u32,
) -> Varyings {
    let copy = (first_copy & ~PLACED) + instance;
    let is_placed = first_copy >= PLACED;
    let motion = motion_of(select(copy, 0u, is_placed));
    let place = moved(motion, position) - frame.origin.xyz;
    let normal = turned_normal(motion, own_normal);
    let is_left_to_refining = has_copies && frame.is_refined != 0u && !is_placed && textureLoad(plan, in_table(copy), 0).y == 0u;
    if is_left_to_refining || (layer != EVERYTHING && (opacity(face) < 1.0) != (layer == CLEAR)) {
        return Varyings(vec4(0.0, 0.0, 2.0, 1.0), place, normal, uv, place, face, place, normal, copy);
    }
    let corner = vec3<f32>(vec3(index % 3u) == vec3(0u, 1u, 2u));
    return Varyings(frame.clip_from_place * vec4(place, 1.0), place, normal, uv, corner, face, place, normal, copy);
}

// How much of the pixel the triangle's sides cover.
fn wire(corner: vec3<f32>) -> f32 {
    let slope = sqrt(dpdx(corner) * dpdx(corner) + dpdy(corner) * dpdy(corner));
    let pixels = abs(corner) / max(slope, vec3(1e-12));
    // Lines fade on triangles too small to show them, which would otherwise turn solid.
    let height = 1.0 / max(slope.x, max(slope.y, slope.z));
    let strength = mix(0.35, 0.9, smoothstep(1.0, 7.0, height / frame.line_scale));
    return saturate(0.4 * frame.line_scale + 0.5 - min(pixels.x, min(pixels.y, pixels.z))) * strength;
}

@fragment
fn fragment(in: Varyings, @builtin(front_facing) is_front: bool) -> @location(0) vec4<f32> {
    return shade(in, is_front);
}

fn shade(in: Varyings, is_front: bool) -> vec4<f32> {
    let through = place_at(vec2(2.0, -2.0) * (in.clip.xy / frame.size - 0.5));
    let to_eye = towards_eye(through);
    // A sliver that the GPU has refined may lie folded, so away from an outline its normal tells the side.
    let facing = dot(normalize(in.normal), to_eye);
    let side = select(select(-1.0, 1.0, is_front), sign(facing), frame.is_refined != 0u && abs(facing) > 0.1);

    var spot = Spot();
    let face = face_at(in.face, in.copy);
    let has_value = shading >= GAUSSIAN && shading != DRAFT;
    if (normals == EXACT || has_value) && face.degree.x != 0u && !is_cap(in.uv) {
        // Every triangle in a pixel looks along the one ray through its centre.
        let on_ray = through + to_eye * dot(in.place - through, to_eye);
        let place = select(on_ray, in.place, shading == ERROR);
        let goal = select(select(FIND_NORMAL, FIND_CURVATURE, has_value), FIND_DISTANCE, shading == ERROR);
        spot = settle(face, in.uv, place, side, pixel_at(in.place), goal);
    }

    var normal = select(normalize(in.normal), spot.normal, normals == EXACT && spot.is_known);
    var turn = length(fwidth(normalize(in.central_normal)));
    if normals == FLAT {
        let plane = cross(normalize(dpdx(in.central_place)), normalize(dpdy(in.central_place)));
        normal = normalize(plane) * sign(dot(plane, to_eye)) * side;
        turn = 0.0;
    }
    let ink = wire(in.corner) * f32(frame.wireframe) * f32(!is_cap(in.uv));
    const INK = vec3(0.012, 0.03, 0.07);
    if shading == NORMALS {
        return vec4(encode_data(mix(0.5 * normal + 0.5, INK, ink)), 1.0);
    }

    var colour: vec3<f32>;
    if shading == ZEBRA {
        colour = zebra(normal, to_eye);
    } else if shading == DRAFT {
        let draft = degrees(asin(clamp(to_studio(normal).z, -1.0, 1.0)));
        colour = relief(select(on_scale(draft), NO_VALUE, is_cap(in.uv)), normal, to_eye);
    } else if has_value {
        var value = select(select(spot.distance, spot.mean, shading == MEAN), spot.gaussian, shading == GAUSSIAN);
        if shading == RADIUS {
            value = 1.0 / max(abs(spot.mean) + sqrt(max(spot.mean * spot.mean - spot.gaussian, 0.0)), 1e-9);
        }
        colour = relief(select(NO_VALUE, on_scale(value), spot.is_known), normal, to_eye);
    } else {
        // Not even a black part is so dark that its shape is lost.
        let own = own_colour(in.face);
        var body = mix(vec3(0.94, 0.935, 0.92), 0.03 + 0.91 * linear_from_srgb(own.rgb), own.a);
        let copy = copy_at(in.copy);
        let in_part = in.face - copy.first_slot;
        body = select(body, face_colour(copy.first_face + in_part), shading == FACES);
        let is_chosen = copy.instance >= frame.chosen_instances.x && copy.instance < frame.chosen_instances.y
            && (frame.chosen_face == in_part || frame.chosen_face == 0xffffffffu);
        body = select(body, vec3(1.0, 0.78, 0.36), is_chosen && shading == STUDIO);
        colour = porcelain(body, to_studio(in.place + frame.origin.xyz), to_studio(normal * side), to_studio(to_eye), turn);
        // A cut is matt, and hatched as in a drawing.
        let stripe = abs(fract((in.clip.x + in.clip.y) / (9.0 * frame.line_scale)) - 0.5);
        colour = select(colour, body * mix(0.5, 0.72, smoothstep(0.04, 0.14, stripe)), is_cap(in.uv));
    }
    let cover = select(1.0, opacity(in.face), layer == CLEAR);
    // Dark lines would be lost in the zebra's stripes.
    return vec4(encode(mix(colour, select(INK, vec3(0.05, 0.35, 0.9), shading == ZEBRA), ink)) * cover, cover);
}
