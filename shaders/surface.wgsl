// The model's triangles.

struct Varyings {
    @builtin(position) clip: vec4<f32>,
    @location(0) @interpolate(perspective, centroid) position: vec3<f32>,
    @location(1) @interpolate(perspective, centroid) normal: vec3<f32>,
    // Barycentric coordinates, if each triangle has its own three vertices, as for a wireframe.
    @location(2) corner: vec3<f32>,
    @location(3) @interpolate(flat, either) face: u32,
    // The same two at the pixel's centre. Differences of the others jump along a triangle's edge.
    @location(4) central_position: vec3<f32>,
    @location(5) central_normal: vec3<f32>,
}

@vertex
fn vertex(
    @builtin(vertex_index) index: u32,
    @location(0) position: vec3<f32>,
    @location(1) normal: vec3<f32>,
    @location(2) face: u32,
) -> Varyings {
    let corner = vec3<f32>(vec3(index % 3u) == vec3(0u, 1u, 2u));
    return Varyings(frame.clip_from_scene * vec4(position, 1.0), position, normal, corner, face, position, normal);
}

// Steps of the golden angle keep neighbours' hues apart.
fn face_colour(face: u32) -> vec3<f32> {
    let hue = f32((face * 40503u) & 65535u) / 65536.0;
    let colour = 0.6 + 0.3 * cos(6.2831853 * (hue + vec3(0.0, 0.333, 0.667)));
    return colour * colour;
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
    let to_eye = towards_eye(in.position);
    let plane = cross(normalize(dpdx(in.central_position)), normalize(dpdy(in.central_position)));
    let seen_side = normalize(plane) * sign(dot(plane, to_eye));
    var normal = normalize(in.normal);
    var turn = length(fwidth(normalize(in.central_normal)));
    if frame.flat_normals != 0u {
        normal = select(-seen_side, seen_side, is_front);
        turn = 0.0;
    }
    let ink = wire(in.corner) * f32(frame.wireframe);
    const INK = vec3(0.012, 0.03, 0.07);
    if frame.shading == NORMALS {
        return vec4(encode_data(mix(0.5 * normal + 0.5, INK, ink)), 1.0);
    }

    let body = select(vec3(0.94, 0.935, 0.92), face_colour(in.face), frame.shading == FACES);
    let lit_normal = select(-normal, normal, is_front);
    let colour = porcelain(body, to_studio(in.position), to_studio(lit_normal), to_studio(to_eye), turn);
    return vec4(encode(mix(colour, INK, ink)), 1.0);
}
