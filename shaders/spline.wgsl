// Evaluates the model's surfaces, from the table that splines.rs writes.

@group(1) @binding(4) var splines: texture_2d<u32>;

struct Face {
    // The record of the first span in u, and in v.
    first_span: vec2<u32>,
    spans: vec2<u32>,
    first_net: u32,
    // At least 2; or 0 if the face is not in the table.
    degree: vec2<u32>,
    // -1 if the front is opposite to du × dv.
    front: f32,
    motion: mat3x4<f32>,
}

// A point of a surface, with its derivatives by the parameters of its own span.
struct Jet {
    point: vec3<f32>,
    du: vec3<f32>,
    dv: vec3<f32>,
    duu: vec3<f32>,
    duv: vec3<f32>,
    dvv: vec3<f32>,
    // The place in the span, and the span's share of the face's domain.
    local: vec2<f32>,
    width: vec2<f32>,
}

fn record(index: u32) -> vec4<u32> {
    return textureLoad(splines, in_table(index), 0);
}

fn numbers(index: u32) -> vec4<f32> {
    return bitcast<vec4<f32>>(record(index));
}

fn face_at(index: u32, copy: u32) -> Face {
    let spans = record(2u * index);
    let nets = record(2u * index + 1u);
    return Face(spans.xy, spans.zw, nets.x, nets.yz, 1.0 - 2.0 * f32(nets.w & 1u), motion_of(copy));
}

// In sRGB, with an alpha of 0 if its file gives it none.
fn own_colour(face: u32) -> vec4<f32> {
    let packed = record(2u * face + 1u).w;
    return vec4(unpack4x8unorm(packed).yzw, f32((packed >> 1u) & 1u));
}

// `CLEAR` in splines.rs.
fn opacity(face: u32) -> f32 {
    return 1.0 - f32((record(2u * face + 1u).w >> 2u) & 63u) / 63.0;
}

// The last span that starts at or before `t`, or else the first.
fn span_at(first: u32, count: u32, t: f32) -> u32 {
    var low = 0u;
    var high = count;
    while high - low > 1u {
        let middle = (low + high) / 2u;
        if numbers(first + middle).x <= t { low = middle; } else { high = middle; }
    }
    return low;
}

// Turns the three points that de Casteljau's algorithm has left into the value and two derivatives.
fn last_steps(t: f32, degree: u32) -> mat3x3<f32> {
    let s = 1.0 - t;
    let n = f32(degree);
    return mat3x3(vec3(s * s, 2.0 * s * t, t * t), n * vec3(-s, s - t, t), n * (n - 1.0) * vec3(1.0, -2.0, 1.0));
}

fn homogeneous(index: u32, origin: vec3<f32>) -> vec4<f32> {
    let point = numbers(index);
    return vec4((point.xyz - origin) * point.w, point.w);
}

// Those three points for one row. Each is a Bernstein sum of two degrees less, in Horner's form,
// which needs no array and so has no highest degree.
fn row_shell(first: u32, degree: u32, t: f32, origin: vec3<f32>) -> mat3x4<f32> {
    var window = mat3x4(vec4(0.0), homogeneous(first, origin), homogeneous(first + 1u, origin));
    var sum = mat3x4<f32>();
    var share = 1.0;
    for (var i = 2u; i <= degree; i++) {
        window = mat3x4(window[1], window[2], homogeneous(first + i, origin));
        sum = sum * (1.0 - t) + window * share;
        share *= t * f32(degree - i) / f32(i - 1u);
    }
    return sum;
}

// `uv` is 0 to 1 over the face's domain, and beyond that the nearest span goes on. The point is
// given from `origin`.
fn evaluate(face: Face, uv: vec2<f32>, origin: vec3<f32>) -> Jet {
    let span = vec2(span_at(face.first_span.x, face.spans.x, uv.x), span_at(face.first_span.y, face.spans.y, uv.y));
    let along_u = numbers(face.first_span.x + span.x);
    let along_v = numbers(face.first_span.y + span.y);
    let width = vec2(along_u.y, along_v.y);
    let local = (uv - vec2(along_u.x, along_v.x)) / width;

    let size = face.degree + 1u;
    let net = face.first_net + (span.y * face.spans.x + span.x) * (size.x * size.y + 1u);
    // About the nearest corner a pole is exactly 0, so its surroundings keep all their digits.
    let at = face.degree * vec2<u32>(local > vec2(0.5));
    let corner = numbers(net + 1u + at.y * size.x + at.x).xyz;

    var before = mat3x4<f32>();
    var last = mat3x4<f32>();
    var low = mat3x4<f32>();
    var middle = mat3x4<f32>();
    var high = mat3x4<f32>();
    var share = 1.0;
    for (var j = 0u; j < size.y; j++) {
        let row = row_shell(net + 1u + j * size.x, face.degree.x, local.x, corner);
        if j >= 2u {
            low = low * (1.0 - local.y) + before * share;
            middle = middle * (1.0 - local.y) + last * share;
            high = high * (1.0 - local.y) + row * share;
            share *= local.y * f32(face.degree.y - j) / f32(j - 1u);
        }
        before = last;
        last = row;
    }
    let u = last_steps(local.x, face.degree.x);
    let v = last_steps(local.y, face.degree.y);
    let h = (low * v[0].x + middle * v[0].y + high * v[0].z) * u;
    let hv = (low * v[1].x + middle * v[1].y + high * v[1].z) * u;
    let hvv = (low * v[2].x + middle * v[2].y + high * v[2].z) * u[0];

    let weight = h[0].w;
    let point = h[0].xyz / weight;
    let du = (h[1].xyz - point * h[1].w) / weight;
    let dv = (hv[0].xyz - point * hv[0].w) / weight;
    return Jet(
        (moved(face.motion, numbers(net).xyz) - origin) + turned(face.motion, corner) + turned(face.motion, point),
        turned(face.motion, du),
        turned(face.motion, dv),
        turned(face.motion, (h[2].xyz - 2.0 * du * h[1].w - point * h[2].w) / weight),
        turned(face.motion, (hv[1].xyz - du * hv[0].w - dv * h[1].w - point * hv[1].w) / weight),
        turned(face.motion, (hvv.xyz - 2.0 * dv * hv[0].w - point * hvv.w) / weight),
        local,
        width,
    );
}
