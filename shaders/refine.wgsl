// Refines a base mesh for the camera, one level at a time.
//
// Whether a side is halved, and where, depends only on that side. Both its triangles meet it at the
// same level, so they agree to the last bit, and stopping at any level leaves no crack.

// Inside a triangle the error is up to 4/3 of that on its sides.
const SIDE_SHARE = 0.68;

// An error below this is lost in the rounding of `f32`.
const ROUNDING = 2.5e-7;

// `Corner`, `Triangle` and `Tally` in base.rs and refine.rs.
struct Corner {
    position: vec3<f32>,
    // How far it is off its face, if it is on an edge that is.
    gap: f32,
    normal: vec3<f32>,
    // At a pole, 1 + the parameter that means nothing there.
    free: u32,
    uv: vec2<f32>,
    // If the side that starts here is on an edge, the edge's parameters at its two ends.
    run: vec2<f32>,
}

struct Triangle {
    corners: array<Corner, 3>,
    // For each side, the place of its edge in the table of splines, or `INSIDE`.
    edges: vec3<u32>,
    face: u32,
    copy: u32,
}

const INSIDE = 0xffffffffu;

struct Sight {
    // The sides of the frustum, as unit normals that point in and heights of `origin`.
    walls: array<vec4<f32>, 4>,
    // w is 1 for a perspective.
    eye: vec4<f32>,
    origin: vec3<f32>,
    // The pixel error as a length; in a perspective, at unit distance.
    error: f32,
}

struct Tally {
    sight: Sight,
    open: u32,
    next: atomic<u32>,
    done: atomic<u32>,
    done_before: u32,
    level: u32,
    last_level: u32,
    most_open: u32,
    most_done: u32,
    base_error: f32,
    is_full: u32,
    is_too_close: atomic<u32>,
    copies: u32,
}

@group(0) @binding(1) var<storage, read_write> tally: Tally;
@group(0) @binding(2) var<storage, read> base: array<Triangle>;
// Two lists, which the levels after the first read and write in turn.
@group(0) @binding(3) var<storage, read_write> lists: array<Triangle>;
// As `Vertex` in surface.rs, three to a triangle.
@group(0) @binding(4) var<storage, read_write> done: array<u32>;
// Those of the next level's dispatch, and then those of the draw.
@group(0) @binding(5) var<storage, read_write> arguments: array<vec4<u32>, 2>;

// That of the triangle in hand.
var<private> own_copy: u32;

// The error that is allowed near a side. A triangle may come nearer to the eye than its sides do.
fn allowed(a: vec3<f32>, b: vec3<f32>) -> f32 {
    let eye = tally.sight.eye;
    let share = saturate(dot(eye.xyz - a, b - a) / max(dot(b - a, b - a), 1e-30));
    let near = distance(eye.xyz, mix(a, b, share));
    return SIDE_SHARE * tally.sight.error * select(1.0, max(near - 0.5 * distance(a, b), 0.1 * near), eye.w != 0.0);
}

// The greatest height of a cubic over its chord, from the height and the slope in its middle.
fn peak(height: f32, slope: f32) -> f32 {
    return height + slope * slope / (10.6 * height + 5.2 * slope + 1e-30);
}

struct Halving {
    is_needed: bool,
    middle: Corner,
}

// The point of a face that stands for one of its edge, from a guess at its uv.
fn on_face(face: Face, position: vec3<f32>, guess: vec2<f32>, is_fixed: vec2<bool>) -> Corner {
    var best = Corner(position, 1e30, vec3(0.0), 0u, guess, vec2(0.0));
    var uv = guess;
    for (var turn = 0u; turn < 4u && face.degree.x != 0u && best.gap > ROUNDING; turn++) {
        let jet = evaluate(face, uv, vec3(0.0));
        let shape = shape_of(jet);
        let offset = position - jet.point;
        if length(offset) >= best.gap {
            break;
        }
        best = Corner(position, length(offset), shape.normal * face.front, 0u, uv, vec2(0.0));
        let run = select(offset * shape.duals, offset * shape.tangents, any(is_fixed));
        uv = saturate(uv + select(run * jet.width / shape.speeds, vec2(0.0), is_fixed));
    }
    return best;
}

fn halve(face: Face, first: Corner, second: Corner, edge: u32) -> Halving {
    // Both triangles at a side must work on the same numbers in the same order.
    let order = sign(first.position - second.position);
    var a = first;
    var b = second;
    if dot(order, vec3(4.0, 2.0, 1.0)) > 0.0 {
        a = second;
        b = first;
    }
    let most = allowed(a.position, b.position);
    let chord = b.position - a.position;
    var carrier = face;
    if edge != INSIDE {
        carrier = face_at(edge, own_copy);
    }
    if carrier.degree.x == 0u || min(tally.base_error, length(chord)) <= most {
        return Halving();
    }

    let from_uv = select(a.uv, b.uv, vec2(a.free) == vec2(1u, 2u));
    let to_uv = select(b.uv, a.uv, vec2(b.free) == vec2(1u, 2u));
    let uv = 0.5 * (from_uv + to_uv);
    let jet = evaluate(carrier, select(vec2(0.5 * (first.run.x + first.run.y), 0.0), uv, edge == INSIDE), vec3(0.0));
    let shape = shape_of(jet);
    let share = clamp(dot(jet.point - a.position, chord) / dot(chord, chord), 0.2, 0.8);
    let offset = (a.position - jet.point) + chord * share;
    var error = peak(length(offset), length(cross(chord, shape.tangents[0])));
    if edge == INSIDE {
        // Sliding along the surface is no error.
        let height = abs(dot(shape.normal, offset - sag(shape, offset * shape.duals)));
        error = select(length(offset), peak(min(height, length(offset)), abs(dot(shape.normal, chord))), shape.sine > 1e-3);
        error -= max(a.gap, b.gap);
    }
    if !(error > max(most, ROUNDING)) {
        if error > most && most < 0.25 * ROUNDING {
            atomicStore(&tally.is_too_close, 1u);
        }
        return Halving();
    }

    var middle = Corner(jet.point, 0.0, shape.normal * face.front, 0u, uv, vec2(0.0));
    if edge != INSIDE {
        middle = on_face(face, jet.point, uv, from_uv == to_uv);
    }
    // On a fold, or where the tangents span no plane, the normal that was found is not this side's.
    if !(dot(middle.normal, a.normal + b.normal) > 2.0 * dot(a.normal, b.normal) - 0.1) {
        middle.normal = normalize(a.normal + b.normal);
    }
    return Halving(true, middle);
}

// No part of the surface that a triangle stands for is farther from it than half its longest side.
fn is_out_of_sight(a: vec3<f32>, b: vec3<f32>, c: vec3<f32>) -> bool {
    let margin = 0.5 * max(distance(a, b), max(distance(b, c), distance(c, a))) + 4.0 * ROUNDING;
    let origin = tally.sight.origin;
    for (var wall = 0u; wall < 4u; wall++) {
        let plane = tally.sight.walls[wall];
        let heights = plane.xyz * mat3x3(a - origin, b - origin, c - origin) + plane.w;
        if all(heights < vec3(-margin)) {
            return true;
        }
    }
    return false;
}

// The corners, and then the middles of the sides that start at them.
var<private> points: array<Corner, 6>;

fn finish(face: u32) {
    let slot = atomicAdd(&tally.done, 1u);
    for (var k = 0u; k < 3u && slot < tally.most_done; k++) {
        let at = 30u * slot + 10u * k;
        for (var axis = 0u; axis < 3u; axis++) {
            done[at + axis] = bitcast<u32>(points[k].position[axis]);
            done[at + 3u + axis] = bitcast<u32>(points[k].normal[axis]);
        }
        done[at + 6u] = bitcast<u32>(points[k].uv.x);
        done[at + 7u] = bitcast<u32>(points[k].uv.y);
        done[at + 8u] = face;
        done[at + 9u] = own_copy | PLACED;
    }
}

fn add_part(slot: u32, corners: vec3<u32>, edges: vec3<u32>, face: u32) {
    var own = vec3(INSIDE);
    for (var k = 0u; k < 3u; k++) {
        let ends = vec2(corners[k], corners[(k + 1u) % 3u]);
        let side = ends.x % 3u;
        var corner = points[ends.x];
        if ends.y == (side + 1u) % 3u || (ends.x < 3u && ends.y == side + 3u) {
            let run = points[side].run;
            corner.run = select(run, vec2(0.5 * (run.x + run.y)), ends >= vec2(3u));
            own[k] = edges[side];
        }
        lists[slot].corners[k] = corner;
    }
    lists[slot].edges = own;
    lists[slot].face = face;
    lists[slot].copy = own_copy;
}

// The triangles of the copies that are to be refined, one after the other, each in its place.
fn planned(index: u32) -> Triangle {
    var low = 0u;
    var high = tally.copies;
    while high - low > 1u {
        let middle = (low + high) / 2u;
        if textureLoad(plan, in_table(middle), 0).x <= index { low = middle; } else { high = middle; }
    }
    var own = base[copy_at(low).first_triangle + index - textureLoad(plan, in_table(low), 0).x];
    let motion = motion_of(low);
    for (var k = 0u; k < 3u; k++) {
        own.corners[k].position = moved(motion, own.corners[k].position);
        own.corners[k].normal = turned_normal(motion, own.corners[k].normal);
        own.corners[k].gap *= length(motion[0].xyz);
    }
    own.copy = low;
    return own;
}

@compute @workgroup_size(64)
fn refine(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= tally.open {
        return;
    }
    var own: Triangle;
    if tally.level == 0u {
        own = planned(id.x);
    } else {
        own = lists[(tally.level + 1u) % 2u * tally.most_open + id.x];
    }
    if is_out_of_sight(own.corners[0].position, own.corners[1].position, own.corners[2].position) {
        return;
    }
    let edges = own.edges;
    let face = own.face;
    own_copy = own.copy;
    points[0] = own.corners[0];
    points[1] = own.corners[1];
    points[2] = own.corners[2];
    var halved = 0u;
    for (var k = 0u; k < 3u && tally.level < tally.last_level; k++) {
        let halving = halve(face_at(face, own_copy), points[k], points[(k + 1u) % 3u], edges[k]);
        points[k + 3u] = halving.middle;
        halved |= u32(halving.is_needed) << k;
    }
    let count = countOneBits(halved) + 1u;
    if count == 1u {
        finish(face);
        return;
    }

    // The corners from the first side that is halved, and the middles of the sides that start at them.
    let first = select(firstTrailingBit(halved), 2u, halved == 5u);
    let c = (vec3(0u, 1u, 2u) + first) % 3u;
    let m = c + 3u;
    var parts = array(vec3(c.x, m.x, m.z), vec3(m.x, c.y, m.y), vec3(m.y, c.z, m.z), m);
    if count == 2u {
        parts[0] = vec3(c.x, m.x, c.z);
        parts[1] = vec3(m.x, c.y, c.z);
    } else if count == 3u {
        let is_shorter = distance(points[m.x].position, points[c.z].position) < distance(points[c.x].position, points[m.y].position);
        parts[0] = vec3(c.x, m.x, select(m.y, c.z, is_shorter));
        parts[2] = vec3(select(c.x, m.x, is_shorter), m.y, c.z);
    }
    let slot = atomicAdd(&tally.next, count);
    for (var part = 0u; part < count && slot + count <= tally.most_open; part++) {
        add_part(tally.level % 2u * tally.most_open + slot + part, parts[part], edges, face);
    }
}

// Between levels. If one did not fit, it is taken back, and the next reads the same list and keeps it as it is.
@compute @workgroup_size(1)
fn advance() {
    let added = atomicExchange(&tally.next, 0u);
    if added > tally.most_open || atomicLoad(&tally.done) + added > tally.most_done {
        atomicStore(&tally.done, tally.done_before);
        tally.last_level = tally.level;
        tally.is_full = 1u;
    } else {
        tally.open = added;
        tally.done_before = atomicLoad(&tally.done);
        tally.level += 1u;
    }
    arguments[0] = vec4((tally.open + 63u) / 64u, 1u, 1u, 0u);
    arguments[1] = vec4(3u * tally.done_before, 1u, 0u, 0u);
}
