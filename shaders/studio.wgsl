// Glazed porcelain under softboxes. Directions are in the studio frame.

// `VIEWS`, `KEY_VIEWS` and `MAP_SIZE` in occlusion.rs.
const VIEWS = 32u;
const KEY_VIEWS = 12u;
const MAP_SIZE = 144.0;

struct Lamps {
    // For each view, the two axes of its height map and the direction towards it.
    views: array<mat3x3<f32>, VIEWS>,
}

@group(1) @binding(0) var<uniform> lamps: Lamps;
// The maps lie four to a row. A texel has the greatest heights of itself and three neighbours.
@group(1) @binding(1) var heights: texture_2d<f32>;

const KEY = vec3(-0.6, -0.48, 0.64);

// How much of the key lamp, and of the sky, reaches a point.
fn visibility(position: vec3<f32>, normal: vec3<f32>) -> vec2<f32> {
    if frame.has_shadows == 0u {
        return vec2(1.0);
    }
    let lifted = position + normal * (3.6 / MAP_SIZE);
    var seen = vec2(0.0);
    var total = vec2(1e-4);
    for (var view = 0u; view < VIEWS; view++) {
        let place = lifted * lamps.views[view];
        let texel = clamp((place.xy + 1.0) * (MAP_SIZE / 2.0) - 0.5, vec2(0.0), vec2(MAP_SIZE - 1.001));
        let tops = textureLoad(heights, vec2<u32>(texel) + vec2(view % 4u, view / 4u) * u32(MAP_SIZE), 0);
        let facing = max(dot(normal, lamps.views[view][2]), 0.0);
        // A map is less to be trusted where it sees the surface at a slant.
        let slack = (3.0 + 9.0 * (1.0 - facing)) / MAP_SIZE;
        let open = saturate((place.z - tops) / slack + 2.0);
        let share = fract(texel);
        let weight = select(vec2(0.0, facing), vec2(facing, 0.0), view < KEY_VIEWS);
        seen += weight * mix(mix(open.x, open.y, share.x), mix(open.z, open.w, share.x), share.y);
        total += weight;
    }
    // Where few views face the surface there is little evidence of shade.
    return smoothstep(vec2(-0.1), vec2(0.95), (seen + 0.5) / (total + 0.5));
}

// 1 inside a rounded rectangle of light, seen in direction `ray`.
fn softbox(ray: vec3<f32>, centre: vec3<f32>, half_size: vec2<f32>, blur: f32) -> f32 {
    let side = normalize(cross(centre, vec3(0.0, 0.0, 1.0)));
    let depth = dot(ray, centre);
    let place = vec2(dot(ray, side), dot(ray, cross(side, centre))) / max(depth, 1e-3);
    let outside = length(max(abs(place) - half_size + 0.07, vec2(0.0))) - 0.07;
    let falloff = 1.0 - 0.45 * saturate(0.5 - 0.5 * place.y / half_size.y);
    return (1.0 - smoothstep(-blur, blur, outside)) * falloff * step(0.0, depth) * min(1.0, 0.25 / blur);
}

// What the glaze mirrors.
fn surroundings(ray: vec3<f32>, seen: vec2<f32>, blur: f32) -> vec3<f32> {
    let room = mix(vec3(0.10, 0.15, 0.20), vec3(0.75, 0.80, 0.88), smoothstep(-0.04 - blur, 0.06 + blur, ray.z) * (0.35 + 0.65 * ray.z));
    let key = softbox(ray, KEY, vec2(0.34, 0.42), blur) * seen.x * vec3(42.0, 40.5, 38.0);
    let strip = softbox(ray, vec3(0.86, -0.42, 0.29), vec2(0.09, 0.5), blur + 0.015) * vec3(15.0, 16.5, 19.0);
    let rim = softbox(ray, vec3(0.8, 0.5, 0.33), vec2(0.22, 0.3), blur + 0.05) * vec3(3.0, 3.3, 3.8);
    return key + (room + strip + rim) * seen.y;
}

// Leaves the middle tones alone and rolls the highlights off towards white.
fn tone(light: vec3<f32>) -> vec3<f32> {
    return light / pow(1.0 + light * light * light, vec3(1.0 / 3.0));
}

// `turn` is how much the normal changes over a pixel, which blurs what is mirrored.
fn porcelain(body: vec3<f32>, position: vec3<f32>, normal: vec3<f32>, to_eye: vec3<f32>, turn: f32) -> vec3<f32> {
    let seen = visibility(position, normal);
    // Light enters porcelain and comes out a little way round the curve.
    let lit = saturate((dot(normal, KEY) + 0.2) / 1.2);
    let key = lit * sqrt(lit) * seen.x * vec3(0.80, 0.77, 0.71);
    let sky = (0.55 + 0.45 * normal.z) * vec3(0.27, 0.30, 0.345) + saturate(dot(normal, vec3(0.86, -0.42, 0.29))) * vec3(0.09, 0.105, 0.13);
    let near_floor = 0.35 + 0.65 * smoothstep(0.0, 0.16, position.z - frame.floor_height);
    let bounce = (0.5 - 0.5 * normal.z) * vec3(0.11, 0.145, 0.18) * select(1.0, near_floor, to_eye.z > 0.0);
    // A lamp at the camera keeps every side legible, and takes over when it is below the floor.
    let facing = saturate(dot(normal, to_eye));
    let headlamp = facing * mix(0.5, 0.06, smoothstep(-0.5, 0.05, min(to_eye.z, 0.35 - 0.5 * to_eye.y)));
    // What is shaded by white porcelain is also lit by it.
    let shaded = mix(vec3(0.42, 0.39, 0.35), vec3(1.0), seen.y);
    let diffuse = body * (key + (sky + bounce) * shaded + (1.0 - seen.y) * vec3(0.06, 0.054, 0.045) + headlamp);

    // The rise at a graze is held back, since it is thinner than a pixel and would sparkle.
    let fresnel = 0.045 + 0.955 * pow(1.0 - max(facing, 0.2), 5.0);
    return tone(mix(diffuse, surroundings(reflect(-to_eye, normal), seen, 0.02 + 1.5 * turn), fresnel));
}
